import { converted } from '#model';

export const ADJUSTED = converted('adjusted-by-import', {
  impact: 'harmless',
  message: 'A value differs in a way that import chooses to fit the target.',
});
