export type SExpression = string | SExpression[];
