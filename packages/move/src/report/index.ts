// What a report means: every finding that a move can have, and the cases that someone has to follow up.

export { assessed, FINDINGS, findingOf } from './catalogue.js';
export { deliverCases } from './deliver-cases.js';
export { itemOf, partyOf, TODO_HEADER, todoLines } from './todo.js';
