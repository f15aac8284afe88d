import { dataResource } from './data-resource.js';
import { apiResource } from './discovery.js';
import { STREAMS_PATH, type EventStreams } from './event-streams.js';
import { notFound, type Answer, type Exchange, type Resource } from './exchange.js';
import { invoke } from './operations.js';

/** `/data` of RFC 8040 §3.3.1, or a datastore of RFC 8527 §3.1. */
const DATA = /^\/restconf\/(?:data|ds\/ietf-datastores:(running|candidate|intended|operational))(?=\/|$)/;
const OPERATIONS = '/restconf/operations/';

/** Undefined where the response has become an event stream. */
export function route(
  requested: string,
  exchange: Exchange,
  streams: EventStreams,
): Answer | undefined | Promise<Answer> {
  // A colon may be percent-encoded in a name too. In a key, it is the same either way.
  const path = requested.replace(/%3a/gi, ':').replace(/(?<!=)\/$/, '');
  const [base, datastore] = DATA.exec(path) ?? [];
  if (base !== undefined) {
    const target = path.slice(base.length) || '/';
    return dataResource({ base, target, datastore: datastore as Resource['datastore'] }, exchange);
  }
  if (path.startsWith(OPERATIONS)) return invoke(path.slice(OPERATIONS.length), exchange, streams);
  if (path.startsWith(STREAMS_PATH)) return streams.open(path.slice(STREAMS_PATH.length), exchange);
  const answer = apiResource(path, exchange);
  if (!answer) throw notFound(`there is no resource ${requested}; the API is at /restconf`);
  return answer;
}
