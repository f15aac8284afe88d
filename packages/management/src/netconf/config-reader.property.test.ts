import { compileSchema, DataError, loadSchemaSource, parsePath, parseXml } from '@yangcast/yang';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { inSlices } from '../data/slices.js';
import { ProtocolError } from '../protocol-error.js';
import { LAB } from '../testing/lab.js';
import { ConfigReader } from './config-reader.js';

const FUZZ = {
  numRuns: 500 * Number(process.env.FUZZ_FACTOR ?? 1),
  seed: Number(process.env.FUZZ_SEED ?? 6241),
};

const schema = compileSchema(loadSchemaSource({ texts: [LAB], modules: [] }));

const attribute = fc.constantFrom(
  ...['', '', '', '', ' xmlns="urn:test:lab"', ' xmlns="urn:other"', ' colour="red"'],
  ...['merge', 'replace', 'create', 'delete', 'none'].map((operation) => ` operation="${operation}"`),
  ...[
    ' insert="last"',
    ' insert="after" value="/"',
    ` insert="before" key="[name='%']"`,
    ' insert="after" key="["',
  ],
);
const text = fc.constantFrom('', '1', 'a/b,c=%', '__proto__');
const element = (name: string, content: fc.Arbitrary<string>) =>
  fc.tuple(attribute, content).map(([attributes, inside]) => `<${name}${attributes}>${inside}</${name}>`);
const some = (...children: fc.Arbitrary<string>[]) =>
  fc.array(fc.oneof(...children), { maxLength: 3 }).map((parts) => parts.join(''));
const port = element(
  'port',
  some(element('name', text), element('mtu', text), element('queue', some(element('size', text)))),
);
const config = element(
  'box',
  some(port, port, ...['label', 'resolver', '__proto__'].map((name) => element(name, text))),
);

it('turns any config into edits whose paths exist, or refuses it with a protocol error', async () => {
  let accepted = 0;
  await fc.assert(
    fc.asyncProperty(config, fc.constantFrom('merge', 'replace', 'none'), async (xml, operation) => {
      let reader: ConfigReader;
      try {
        reader = await inSlices(ConfigReader.read(schema, parseXml(`<config>${xml}</config>`), operation));
      } catch (error) {
        return error instanceof DataError || error instanceof ProtocolError;
      }
      accepted++;
      const paths = [
        ...reader.mustExist,
        ...reader.edits.flatMap(({ target, point }) => [target, point ?? '/']),
      ];
      return paths.every((path) => parsePath(schema, path).keys.length <= 1);
    }),
    FUZZ,
  );
  expect(accepted).toBeGreaterThan(FUZZ.numRuns / 10);
});
