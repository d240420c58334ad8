import { converted, leftBehind, MANY_EXAMPLES } from '#model';

export const UNSHARED = converted('signature-unshared', {
  impact: 'harmless',
  message: 'Everyone in the source context could use a signature. Its copy is for the user alone.',
});
export const UNREADABLE = leftBehind('signature-unreadable', {
  impact: 'lost',
  counted: ['damaged signature', 'damaged signatures'],
  message: 'A signature is not copied, because OX does not know its ID or the way it is stored.',
  action: 'The user writes the signature again.',
  mostExamples: MANY_EXAMPLES,
});
