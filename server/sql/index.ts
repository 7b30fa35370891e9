export type * from './ast/index.js';
export { childrenOf, tablesOf } from './ast/walk.js';
export { quoteName } from './lex/keywords.js';
export { type Placeholder, placeholdersOf, type Token, type TokenKind, tokenize } from './lex/tokens.js';
export { parseStatement, syntaxFeatures } from './parse/index.js';
export { syntaxErrorMessage } from './parse/refusal.js';
export type { SyntaxFeature, SyntaxFlag } from './parse/token-reader.js';
export { printExpression } from './print/expression.js';
