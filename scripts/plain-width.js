// Stands in for string-width in the bundle; see bundle-cli.js.
export default (text) => text.length;
