import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import noImportCircle from './scripts/no-import-circle.js';

/** The packages that each package may import. */
const layers = {
  common: [],
  yang: ['common'],
  'transport-udp': ['common'],
  workers: ['common', 'yang', 'transport-udp'],
  engine: ['common', 'yang', 'workers', 'transport-udp'],
  management: ['common', 'yang', 'engine'],
  simulator: ['common', 'yang', 'transport-udp', 'workers', 'engine', 'management'],
  bench: ['common', 'yang', 'transport-udp', 'workers', 'engine', 'management', 'simulator'],
};

const layerRules = Object.entries(layers).map(([name, allowed]) => ({
  files: [`packages/${name}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            group: ['@yangcast/*', ...allowed.map((other) => `!@yangcast/${other}`)],
            message: `${name} may import only: ${allowed.join(', ') || 'no other package'}.`,
          },
          { regex: '^(\\.\\./)+[^.]+/src/', message: 'Import another package by its name.' },
        ],
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['**/dist/', '**/.turbo/', 'coverage/'] },
  js.configs.recommended,
  tseslint.configs.strictTypeChecked,
  {
    languageOptions: {
      parserOptions: { project: 'tsconfig.eslint.json', tsconfigRootDir: import.meta.dirname },
    },
    rules: {
      'no-undef': 'off',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  layerRules,
  {
    files: ['packages/**/*.ts'],
    plugins: { local: { rules: { 'no-import-circle': noImportCircle } } },
    rules: { 'local/no-import-circle': 'error' },
  },
  {
    // The page runs in a browser, so it has types of its own.
    files: ['packages/simulator/console-page/**'],
    languageOptions: { parserOptions: { project: 'packages/simulator/console-page/tsconfig.json' } },
    rules: { 'no-restricted-imports': 'off' },
  },
  {
    // Tests and plain JavaScript carry no type annotations.
    files: ['**/*.test.ts', '**/testing/**', 'test/**', '**/*.js'],
    rules: Object.fromEntries(
      [
        'explicit-function-return-type',
        'no-explicit-any',
        'no-non-null-assertion',
        'no-unsafe-argument',
        'no-unsafe-assignment',
        'no-unsafe-call',
        'no-unsafe-member-access',
        'no-unsafe-return',
        'restrict-plus-operands',
        'restrict-template-expressions',
      ].map((rule) => [`@typescript-eslint/${rule}`, 'off']),
    ),
  },
);
