// What scripts/bundle-page.js makes of page/.

declare module "#page" {
  export const script: string;
  export const style: string;
}
