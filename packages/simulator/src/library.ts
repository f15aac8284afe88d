export * from '@yangcast/engine';
