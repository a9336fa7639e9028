// The whamm language. The trees that it builds are typed in src/script/syntax.ts.
// Operators of one level form a flat list, so that long expressions do not nest.

{{
  const ESCAPES = { n: "\n", r: "\r", t: "\t", 0: "\0", '"': '"', "'": "'", "\\": "\\" };
  const LEVELS = [
    ["&&", "||"], ["|"], ["^"], ["&"], ["==", "!=", "<", "<=", ">", ">="], ["<<", ">>"], ["+", "-"], ["*", "/", "%"],
  ];

  function byPrecedence(first, steps, level = 0) {
    if (steps.length === 0) return first;
    const groups = [{ operand: first, steps: [] }];
    for (const step of steps) {
      if (LEVELS[level].includes(step.operator)) groups.push({ ...step, steps: [] });
      else groups.at(-1).steps.push(step);
    }
    const [head, ...rest] = groups.map(({ operator, operand, steps }) => ({
      operator,
      operand: byPrecedence(operand, steps, level + 1),
    }));
    if (rest.length === 0) return head.operand;
    const span = { ...first.span, end: rest.at(-1).operand.span.end };
    return { kind: "chain", first: head.operand, steps: rest, span };
  }
}}

{
  const span = () => ({ source: options.source, start: range().start, end: range().end });
  const node = (kind, fields) => ({ kind, ...fields, span: span() });
  const extend = (inner, outer) => ({ ...outer, span: { ...outer.span, start: inner.span.start } });
  const refuse = (message, hint) => options.fail(message, hint, span());
  let depth = 0;
}

Script = _ @(@Item _)*

LoneExpression = _ @Expression _

Item = Use / Optional / Function / Parameter / Probe / Statement

// Declarations

Use
  = "use" __ name:Name _ imported:("{" _ @(@Signature _ ";" _)* "}" / ";" { return null; }) {
      return node("use", { name, imported });
    }

Optional = At "optional_probes" _ ";" { return node("optional", {}); }

Signature
  = "fn" __ name:Name _ "(" _ params:TypedName|.., _ "," _| _ ")" result:(_ "->" _ @Type)? {
      return { name, params, result };
    }

Function = signature:Signature _ body:Block { return node("fn", { ...signature, body }); }

Parameter
  = "param" __ name:Name _ ":" _ type:Type _ "=" _ value:Expression _ ";" {
      return node("param", { name, type, value });
    }

TypedName = name:Name _ ":" _ type:Type { return { name, type }; }

Type = Enter @AnyType Leave / Retreat

AnyType
  = OpenType _ items:Type|.., _ "," _| _ ")" { return node("tuple", { items }); }
  / OpenArray _ element:Type _ ";" _ length:Expression _ "]" { return node("array", { element, length }); }
  / name:TypeName args:(_ OpenAngle _ @Type|1.., _ "," _| _ ">")? { return node("named", { name, args: args ?? [] }); }

OpenType "a type" = "("

OpenArray "a type" = "["

TypeName "a type" = Word

OpenAngle "an operator" = "<"

// Probes

Probe
  = rule:Rule _ predicate:("/" _ @Expression _ "/" _)? body:Block {
      return node("probe", { rule, predicate, body });
    }

Rule = SourceRule / WasmRule

// Its third part is the name of a function or of a file.
SourceRule
  = SourceProvider _ Colon _ group:Glob subject:(_ Colon _ @(Quoted / PathPart))? last:(_ Colon _ @(Quoted / Glob))? {
      const parts = ["source", group, subject, last].filter((part) => part !== null);
      const parameters = parts.map((part) => part.parameter);
      return { parts: parts.map((part) => part.text ?? part), parameters, generics: [], bounds: [], span: span() };
    }

SourceProvider "a rule" = "source"

Quoted "a rule"
  = string:String { return string.value; }
  / "{" parameter:Name "}" { return { text: text(), parameter }; }

PathPart = $(GlobText / PathSign)*

PathSign "a rule" = "::" / [-/]

WasmRule
  = first:RulePart rest:(_ Colon _ @RulePart)|1..3| {
      const parts = [first, ...rest];
      return {
        parts: parts.map(({ glob }) => glob),
        generics: parts.flatMap(({ generics }) => generics ?? []),
        bounds: parts.flatMap(({ bounds }) => bounds ?? []),
        span: span(),
      };
    }

RulePart
  = glob:Glob
    generics:(_ OpenAngle _ @Generic|1.., _ "," _| _ ">")?
    bounds:(_ OpenCall _ @TypedName|1.., _ "," _| _ ")")? { return { glob, generics, bounds }; }

Colon "an operator" = ":"

Glob = $GlobText?

GlobText "a rule" = [A-Za-z0-9_.*+\\?|![\]]+

Generic = name:Name constraint:(_ ":" _ @Name)? { return { name, constraint }; }

// Statements

Block = "{" _ @(@Statement _)* "}"

Statement = Enter @AnyStatement Leave / Retreat

AnyStatement = @(If / While / For / Switch) (_ SpareSemicolon)? / @Simple _ ";"

SpareSemicolon "space" = ";"

Simple = Declaration / Return / Jump / Action

Declaration
  = modifiers:(@Modifier __)* "var" __ name:Name type:(_ ":" _ @Type)? value:(_ "=" _ @Expression)? {
      return node("var", { modifiers, name, type, value });
    }

Modifier "`var`" = "report" / "unshared" / "shared" / "frame" / "export"

Return = "return" End value:(_ @Expression)? { return node("return", { value }); }

Jump = kind:("break" / "continue") &(_ ";") { return node(kind, {}); }

Action
  = target:Postfix change:(_ @Change)? {
      return change ? node("assign", { target, ...change }) : node("evaluate", { value: target });
    }

Change
  = sign:Step { return { operator: sign[0], value: node("integer", { value: 1n }) }; }
  / operator:AssignmentSign _ value:Expression { return { operator, value }; }

Step "an operator" = "++" / "--"

AssignmentSign "`=`" = @$("<<" / ">>" / [-+*/%&|^])? "=" !"="

If
  = "if" _ first:Arm rest:(_ ("elif" / "else" __ "if") _ @Arm)* otherwise:(_ "else" _ @Block)? {
      return node("if", { arms: [first, ...rest], otherwise: otherwise ?? [] });
    }

Arm = "(" _ condition:Expression _ ")" _ body:Block { return { condition, body }; }

While = "while" _ arm:Arm { return node("while", arm); }

For
  = "for" _ "(" _ key:Name value:(_ "," _ @Name)? __ "in" __ map:Expression _ ")" _ body:Block {
      return node("for", { key, value, map, body });
    }

Switch
  = "switch" _ "(" _ subject:Expression _ ")" _ "{" _ cases:(@Case _)*
    otherwise:("default" _ "=>" _ @CaseBody _)? "}" {
      return node("switch", { subject, cases, otherwise: otherwise ?? [] });
    }

Case = "case" End _ labels:Expression|1.., _ "," _| _ "=>" _ body:CaseBody { return { labels, body }; }

CaseBody = Block / statement:Statement { return [statement]; }

// Expressions

Expression = Enter @Choice Leave / Retreat

Choice
  = condition:Chain arms:(_ Question _ @Expression _ ":" _ @Expression)? {
      return arms ? node("choice", { condition, then: arms[0], otherwise: arms[1] }) : condition;
    }

Question "an operator" = "?"

Chain
  = first:Cast steps:(_ operator:Operator _ operand:Cast { return { operator, operand }; })* {
      return byPrecedence(first, steps);
    }

Operator "an operator" = "&&" / "||" / "<<" / ">>" / "==" / "!=" / "<=" / ">=" / [-+*/%&|^<>]

// As in whamm, a cast binds more tightly than a prefix.
Cast
  = prefixes:(@Prefix _)* base:Postfix casts:(_ As _ type:CastType { return node("cast", { type }); })* {
      const converted = casts.reduce((value, cast) => extend(value, { ...cast, value }), base);
      const { end } = range();
      return prefixes.reduceRight((operand, unary) => ({ ...unary, operand, span: { ...unary.span, end } }), converted);
    }

Prefix "an expression" = &[-!~] !Literal operator:. { return node("unary", { operator }); }

As "an operator" = "as" End

CastType "a type" = name:Word { return node("named", { name, args: [] }); }

Postfix
  = annotation:(@Annotation _)? base:Primary suffixes:(_ @Suffix)* {
      const value = suffixes.reduce((target, suffix) => extend(target, { ...suffix, target }), base);
      return annotation ? node("annotated", { annotation, value }) : value;
    }

Annotation = At @Name

At "an expression" = "@"

Suffix
  = OpenBracket _ key:Expression _ "]" { return node("index", { key }); }
  / Dot position:$[0-9]+ { return node("item", { position: Number(position) }); }
  / Dot _ name:Name _ args:Arguments { return node("method", { name, args }); }
  / (Dot / Arrow) _ name:MemberName { return node("member", { name }); }

Arrow "an operator" = "->"

MemberName "a name" = text:($[0-9]+ / Word) { return { text, span: span() }; }

OpenBracket "an operator" = "["

Dot "an operator" = "."

Arguments = "(" _ @Expression|.., _ "," _| _ ")"

Primary
  = Literal
  / String
  / SourceName
  / Indirection
  / name:Operand args:(_ &OpenCall @Arguments)? { return args ? node("call", { name, args }) : node("name", name); }
  / OpenGroup _ items:Expression|.., _ "," _| _ ")" { return items.length === 1 ? items[0] : node("tuple", { items }); }

Operand "an expression" = Name

// A second dollar sign is part of the name, as in `$$params`.
SourceName "an expression"
  = !{ return options.internal; } "$" text:$("$"? Word|1.., "::"|) { return node("source", { text }); }

Indirection
  = sign:IndirectionSign _ target:(Enter @Postfix Leave / Retreat) {
      return node(sign === "*" ? "dereference" : "address", { target });
    }

IndirectionSign "an expression" = @[*&] &(_ ([(*&] _)* "$")

OpenCall "an operator" = "("

OpenGroup "an expression" = "("

String "an expression"
  = '"' parts:(Escape / $[^"\\]+)* closed:'"'? {
      return closed ? node("string", { value: parts.join("") }) : options.refuseOpenString(span());
    }

Literal "an expression"
  = value:("true" / "false") End { return node("boolean", { value: value === "true" }); }
  / sign:"-"? digits:$(Digits ("." [0-9]* Exponent? / Exponent)) {
      return node("float", { value: (sign ? -1 : 1) * Number(digits.replaceAll("_", "")) });
    }
  / "-" name:("infinity"i / "inf"i / "nan"i) End {
      return node("float", { value: name.toLowerCase() === "nan" ? NaN : -Infinity });
    }
  / sign:"-"? digits:$("0x"i [0-9a-f]i [0-9a-f_]i* / "0b"i [01] [01_]* / Digits) {
      return node("integer", { value: (sign ? -1n : 1n) * BigInt(digits.replaceAll("_", "")) });
    }

Digits = [0-9] [0-9_]*

Exponent = "e"i [+-]? [0-9]+

Escape
  = "\\" letter:[nrt0"'\\] { return ESCAPES[letter]; }
  / "\\" digits:("x" @$[0-9a-f]i|2| / "u{" @$[0-9a-f]i+ "}") {
      const point = Number.parseInt(digits, 16);
      if (point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff)) refuse("this escape names no character");
      return String.fromCodePoint(point);
    }
  / "\\" . { refuse("this is not an escape", "write `\\\\` for a backslash"); }

// Words and space

Name "a name" = !(("return" / "if" / "while" / "else") End) text:Word { return { text, span: span() }; }

// Names with a dollar sign belong to the compiler's own snippets.
Word = $(("$" &{ return options.internal; })? [A-Za-z_] [A-Za-z0-9_]*)

End = ![A-Za-z0-9_]

_ "space" = Space*

__ "space" = Space+

Space = [ \t\n\r\f\u00a0\u2007\u202f\ufeff]+ / "//" [^\n]* / Comment

Comment = "/*" Enter (Comment / !"*/" .)* Leave closed:"*/"? { closed || refuse("this comment never ends", "close it with `*/`"); }

// Each rule that can reach itself counts its depth, also when it fails, so that no script overflows the stack.
Enter = &{ if (++depth > options.maxNesting) options.refuseNesting(span()); return true; }

Leave = &{ depth--; return true; }

Retreat = &{ depth--; return false; } .
