// The debugger's expressions: those of C, with what C++, Rust, Zig and the probe language add to reach a value.
// The trees that it builds are typed in src/debug/expressions/syntax.ts.

{{
  const ESCAPES = { a: "\x07", b: "\b", e: "\x1b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
  const LEVELS = [
    ["||"], ["&&"], ["|"], ["^"], ["&"], ["==", "!="], ["<", "<=", ">", ">="], ["<<", ">>"], ["@"], ["+", "-"],
    ["*", "/", "%"],
  ];
  const levelOf = (operator) => LEVELS.findIndex((level) => level.includes(operator));

  function byPrecedence(left, steps, least = 0) {
    while (steps.length > 0 && levelOf(steps[0].operator) >= least) {
      const { operator, operand } = steps.shift();
      const right = byPrecedence(operand, steps, levelOf(operator) + 1);
      left = { kind: "binary", operator, left, right, start: left.start, end: right.end };
    }
    return left;
  }
}}

{
  const node = (kind, fields) => ({ kind, ...fields, start: range().start, end: range().end });
  const extend = (operand, outer) => ({ ...outer, operand, start: operand.start });
}

Command = _ @(type:Type &(_ !.) { return node("type", { type }); } / Assignment) _ (";" _)?

Assignment
  = target:Expression change:(_ @Change)? { return change ? node("assign", { target, ...change }) : target; }

Change
  = sign:Step { return { operator: sign[0], value: node("integer", { value: 1n, suffix: "", isDecimal: true }) }; }
  / operator:AssignmentSign _ value:Expression { return { operator: operator ?? undefined, value }; }

Step "an operator" = @("++" / "--") &(_ (";" / !.))

AssignmentSign "an operator" = @("<<" / ">>" / [-+*/%&|^])? "=" !"="

Expression
  = condition:Chain arms:(_ Question _ @Expression _ ":" _ @Expression)? {
      return arms ? node("choice", { condition, then: arms[0], otherwise: arms[1] }) : condition;
    }

Question "an operator" = "?"

Chain
  = first:Unary steps:(_ operator:Operator _ operand:Unary { return { operator, operand }; })* {
      return byPrecedence(first, steps);
    }

Operator "an operator" = !Step !AssignmentSign @("&&" / "||" / "<<" / ">>" / "==" / "!=" / "<=" / ">=" / [-+*/%&|^<>@])

Unary
  = base:NegativeLiteral suffixes:(_ @Suffix)* { return suffixes.reduce(extend, base); }
  / operator:Prefix _ operand:Unary { return node("unary", { operator, operand }); }
  / Sizeof _ "(" _ type:Type _ ")" { return node("sizeof", { operand: node("type", { type }) }); }
  / Sizeof _ operand:Unary { return node("sizeof", { operand }); }
  / OpenGroup _ type:Type _ ")" _ operand:Unary { return node("cast", { type, operand }); }
  / base:Primary suffixes:(_ @Suffix)* { return suffixes.reduce(extend, base); }

// `-1 as u8` converts -1, although `-x as u8` converts x.
NegativeLiteral "an expression" = "-" operand:Literal &(_ As) { return node("unary", { operator: "-", operand }); }

Prefix "an expression" = [-+!~*&]

Sizeof "an expression" = "sizeof" End

OpenGroup "an expression" = "("

Suffix
  = OpenBracket _ index:Expression _ "]" { return node("index", { index }); }
  / Dot "*" { return node("unary", { operator: "*" }); }
  / Dot "?" { return node("unwrap", {}); }
  / Dot _ name:Word _ args:Arguments { return node("method", { name, args }); }
  / Dot _ name:(Word / $[0-9]+) { return node("member", { name }); }
  / As _ name:Word { return node("as", { name }); }

OpenBracket "an operator" = "["

Dot "an operator" = "." / "->"

As "an operator" = "as" End

Arguments = OpenCall _ @Expression|.., _ "," _| _ ")"

OpenCall "an operator" = "("

Primary
  = Literal
  / name:Name args:(_ @Arguments)? { return args ? node("call", { name, args }) : node("name", { name }); }
  / EnumeratorDot name:Word { return node("name", { name }); }
  / OpenGroup _ items:Expression|1.., _ "," _| _ ")" {
      return items.length === 1 ? node("group", { operand: items[0] }) : node("tuple", { items });
    }

// Zig writes `.red`.
EnumeratorDot "an expression" = "."

// Types

Type "an expression"
  = (Qualifier _)* base:BaseType (_ Qualifier)* steps:Declarator { return { ...base, steps }; }

Qualifier = ("const" / "volatile") End

BaseType
  = tag:("struct" / "class" / "union" / "enum") End _ name:Name { return { name, tag }; }
  / words:BasicWord|1.., _| { return { name: words.join(" ") }; }
  / name:Name &{ return options.isType(name); } { return { name }; }

BasicWord
  = @("unsigned" / "signed" / "short" / "long" / "char" / "int" / "float" / "double" / "void" / "__int128") End

// From the base type outwards: "*" makes a pointer, and a number an array.
Declarator
  = pointers:(_ @"*" (_ Qualifier)*)* inner:(_ "(" &(_ "*") @Declarator _ ")")? counts:(_ "[" _ @$[0-9]+ _ "]")* {
      return [...pointers, ...counts.map(Number).reverse(), ...(inner ?? [])];
    }

// Literals

Literal "an expression"
  = digits:$((Digits "." [0-9]* / "." [0-9]+) Exponent? / Digits Exponent) suffix:$[fl]i? End {
      return node("float", { value: Number(digits.replaceAll("_", "")), suffix: suffix.toLowerCase() });
    }
  / digits:$("0x"i [0-9a-f]i [0-9a-f_]i* / "0b"i [01] [01_]* / Digits) suffix:$[ul]i|..3| End {
      const value = BigInt(digits.replaceAll("_", ""));
      return node("integer", { value, suffix: suffix.toLowerCase(), isDecimal: !/^0[xb]/i.test(digits) });
    }
  / "'" character:(Escape / [^'\\]) "'" { return node("character", { value: character.codePointAt(0) }); }
  / '"' parts:(Escape / [^"\\])* '"' { return node("string", { value: parts.join("") }); }

Digits = [0-9] [0-9_]*

Exponent = "e"i [+-]? [0-9]+

Escape
  = "\\" digits:$[0-7]|1..3| { return String.fromCharCode(Number.parseInt(digits, 8)); }
  / "\\x" digits:$[0-9a-f]i|1..2| { return String.fromCharCode(Number.parseInt(digits, 16)); }
  / "\\u{" digits:$[0-9a-f]i|1..5| "}" { return String.fromCodePoint(Number.parseInt(digits, 16)); }
  / "\\" letter:. { return ESCAPES[letter] ?? letter; }

// Words and space

// Quotes admit a name that is no word.
Name "an expression" = "$"? @$("::"? (Word TemplateArguments?)|1.., "::"|) / "'" @$[^']|2..| "'"

// What follows tells `a<b>` from two comparisons.
TemplateArguments = Angles &(_ ("::" / "*" _ ")" / ")" / !.))

Angles = "<" (Angles / [^<>])* ">"

Word "a name" = $([A-Za-z_] [A-Za-z0-9_]*)

End = ![A-Za-z0-9_]

_ "space" = ([ \t\n\r\u00a0] / "//" .* / "/*" (!"*/" .)* "*/")*
