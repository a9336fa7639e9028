// What scripts/build.js writes to dist/generated.

declare module "#parser" {
  export function parse(text: string, options: object): unknown;
}

declare module "#core" {
  const base64: string;
  export default base64;
}

declare module "#c-parser" {
  export function parse(text: string, options?: object): unknown;
}
