// The shorter ways to say the name of a function.

/** What parts a name in C++ and Rust, in Go and Zig, and in AssemblyScript. */
const QUALIFIER = /::|[./#]/g;
/** What compilers add to tell copies of one function apart. */
const MARK_OF_COPY = /\[abi:\w+\]|__(anon|func)_\d+$|(\.(specialized\.)?\d+)+$| \((\.\w+)+\)$/g;
/** The signs of C++'s operators would pass for brackets. */
const OPERATOR = /\boperator(\(\)|\[\]|[^\w\s(]+(?=<[\w:])|[^\w\s(]+| [^(<]+)/g;

/** The name with dashes for all that stands in brackets or belongs to an operator, so that its outer form shows. */
function outlineOf(name: string): string {
  let depth = 0;
  const plain = name.replace(OPERATOR, (each) => "-".repeat(each.length)).replaceAll("->", "--");
  return plain.replace(/[^]/g, (sign) => {
    if ("<({".includes(sign)) return depth++ === 0 ? sign : "-";
    if (">)}".includes(sign) && depth > 0) return --depth === 0 ? sign : "-";
    return depth > 0 ? "-" : sign;
  });
}

/** Without the result and the parameters that C++ writes into a name: `shop::larger<int>`. */
export function withoutSignature(given: string): string {
  const name = given.replace(MARK_OF_COPY, "");
  const outline = outlineOf(name).replace(/(?<=.)\(-*\)( (const|volatile|&&?))*$/, "");
  return name.slice(outline.replace(/ const(?=::)/g, "------").lastIndexOf(" ") + 1, outline.length);
}

/** Also without the arguments of templates and generics. Rust's `<Order as Weigh>::weigh` becomes `Order::weigh`. */
export function withoutTypes(name: string): string {
  const outline = outlineOf(name);
  const [qualified] = /^<-*>/.exec(outline) ?? [];
  if (qualified)
    return withoutTypes(
      name.slice(1, qualified.length - 1).replace(/ as .*/, "") + name.slice(qualified.length),
    );
  let [kept, from] = ["", 0];
  for (const { 0: found, index } of outline.matchAll(/(::)?<-*>|\(-*\)(?=\.)/g)) {
    // Go writes the type of a method so.
    const isReceiver = found.startsWith("(") && name[index - 1] === ".";
    kept +=
      name.slice(from, index) +
      (isReceiver ? name.slice(index + 1, index + found.length - 1).replace("*", "") : "");
    from = index + found.length;
  }
  return kept + name.slice(from);
}

/** A name as a whole, without its signature and its types, and each of those from after each qualifier. */
export function shortNamesOf(name: string): string[] {
  if (/^[a-z]+(_[a-z]+)*$/i.test(name)) return [name];
  const called = withoutSignature(name);
  const forms = [...new Set([name, called, withoutTypes(called)])];
  const ends = forms.flatMap((form) =>
    [...outlineOf(form).matchAll(QUALIFIER)].map((mark) => form.slice(mark.index + mark[0].length)),
  );
  return [...new Set([...forms, ...ends])];
}
