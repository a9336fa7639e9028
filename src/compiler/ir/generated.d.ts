// What scripts/split-binaryen.js writes to dist/generated.

declare module "#binaryen" {
  export { default } from "binaryen";
}
