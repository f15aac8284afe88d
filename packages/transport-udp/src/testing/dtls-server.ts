import { createSocket } from 'node:dgram';
import koffi from 'koffi';
import { onTestFinished } from 'vitest';
import { loadOpenSsl, readBio } from '../dtls/openssl.js';

const PEM = 1;

/** A DTLS server on loopback that shakes hands with one client. */
export async function startDtlsServer(certificatePath: string, keyPath: string) {
  const ssl = loadOpenSsl();
  if (ssl instanceof Error) throw ssl;
  const node = koffi.load(null);
  const context = ssl.SSL_CTX_new(node.func('void *DTLS_server_method()')());
  node.func('int SSL_CTX_use_certificate_file(void *, const char *, int)')(context, certificatePath, PEM);
  node.func('int SSL_CTX_use_PrivateKey_file(void *, const char *, int)')(context, keyPath, PEM);
  const accept = node.func('int SSL_accept(void *)');
  const session = ssl.SSL_new(context);
  const [input, output] = [ssl.BIO_new(ssl.BIO_s_mem()), ssl.BIO_new(ssl.BIO_s_mem())];
  ssl.SSL_set_bio(session, input, output);

  const socket = createSocket('udp4');
  let clientPort = 0;
  const reply = () => socket.send(readBio(ssl, output), clientPort, '127.0.0.1');
  socket.on('message', (record, { port }) => {
    clientPort = port;
    ssl.BIO_write(input, record, record.length);
    accept(session);
    reply();
  });
  await new Promise<void>((resolve) => socket.bind(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    socket.close();
    ssl.SSL_free(session);
    ssl.SSL_CTX_free(context);
  });

  const sendCloseNotify = () => {
    ssl.SSL_shutdown(session);
    reply();
  };
  return { port: socket.address().port, sendCloseNotify };
}
