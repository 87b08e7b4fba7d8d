//! Hints for errors that come from a habit, such as Prolog's or LIFE's. Each names the fix.

use super::errors::Failure;
use super::lexer::Token;

pub(super) fn hint(failure: &Failure) -> Option<String> {
    let found = failure.found?;
    let spelling = found.text(failure.text);
    let fixed = runaway_string(failure)
        .or_else(|| capital_in_path(failure))
        .or_else(|| by_spelling(spelling).map(|(_, hint)| hint))
        .or_else(|| by_place(failure, found.token));
    fixed.map(str::to_owned).or_else(|| keyword_as_name(failure))
}

fn runaway_string(failure: &Failure) -> Option<&'static str> {
    let last = failure.before.last()?;
    (last.token == Token::Text && last.text(failure.text).contains('\n'))
        .then_some("the string before this began on an earlier line: is its closing quote missing there?")
}

/// The dot of `C.Host` is a full stop, and either it or the name after it is refused.
fn capital_in_path(failure: &Failure) -> Option<&'static str> {
    let found = failure.found?;
    let (before, after) =
        failure.text.split_at(if found.token == Token::Stop { found.end } else { found.start } as usize);
    (before.ends_with('.') && !before.ends_with("..") && after.starts_with(char::is_uppercase))
        .then_some("a feature that starts with a capital takes quotes, as in `X.'Name'`")
}

/// For another language's operator: our spelling, where it can simply take the other's place, and a hint.
pub(super) fn by_spelling(spelling: &str) -> Option<(Option<&'static str>, &'static str)> {
    const WAITS: &str = "leave out the `#`: every comparison waits for its arguments";
    Some(match spelling {
        "is" => (Some("="), "write `=`: arithmetic is evaluated wherever it stands, as in `N = M + 1`"),
        "=<" | "#=<" | "≤" => (Some("<="), "write `<=`"),
        "≥" | "#>=" => (Some(">="), "write `>=`"),
        "#<" => (Some("<"), WAITS),
        "#>" => (Some(">"), WAITS),
        "#=" => (Some("="), WAITS),
        "\\+" | "~" | "¬" => (Some("not"), "write `not Goal`"),
        "\\=" | "\\==" | "=\\=" | "#\\=" | "/=" | "<>" | "!==" | "≠" => (Some("!="), "write `!=`"),
        "=:=" | "===" => (Some("=="), "write `==`"),
        "!" => (None, "there is no cut: use `if C then A else B`, `once(Goal)` or a function; negation is `not`"),
        "=>" => (None, "a feature is written `person[age: 30]`, a function `f(X) -> Y`, and at least is `>=`"),
        "=.." => (None, "terms are not taken apart by name: match a tuple such as `pair[A, B]`, or call `entries(T)`"),
        "&&" => (Some("and"), "write `and` between tests, or `,` between goals"),
        "||" => (Some("or"), "write `or` between tests, or `;` between goals"),
        "^" => (Some("**"), "write `**` for a power"),
        "div" => (Some("//"), "write `//`"),
        "rem" => (Some("mod"), "write `mod`"),
        "in" => (None, "write `X = {1..9}` for a domain, or `member(X, List)`"),
        "elif" | "elsif" | "elseif" => (Some("else if"), "write `else if`"),
        "#" => (Some("%"), "a comment starts with `%`"),
        "?" => (Some("?-"), "a query is written `?- goal.`"),
        "“" | "”" | "„" => (None, "a string takes straight quotes: `\"text\"`"),
        "‘" | "’" | "`" => (None, "a name takes straight quotes: `'two words'`"),
        "−" | "–" | "—" => (Some("-"), "write the ASCII minus sign, `-`"),
        "×" => (Some("*"), "write `*`"),
        "→" => (Some("->"), "write `->`"),
        _ => return None,
    })
}

fn by_place(failure: &Failure, found: Token) -> Option<&'static str> {
    let last = failure.before.last().map(|last| last.token);
    let open = failure.open.map(|open| open.token);
    let has = |token| failure.before.iter().any(|lexeme| lexeme.token == token);
    Some(match found {
        Token::Foreign => match failure.found?.text(failure.text).chars().next()? {
            '.' => "a float has digits on both sides of its dot, as in `0.5`",
            '0'..='9' => "numbers are decimal digits alone; quote a name that starts with one, as in `'3sg'`",
            _ => return None,
        },
        Token::Neck if last.is_none() => "there are no directives: load with `use \"file\".`, and run with `?- goal.`",
        Token::DoubleSlash if last.is_none() => "a comment starts with `%`",
        Token::Neck | Token::RuleArrow | Token::SpatialArrow | Token::Subsort | Token::Define
            if failure.before.first()?.token == Token::Query =>
        {
            "a query holds only goals: a definition is a statement of its own, without `?-`"
        }
        Token::Neck | Token::RuleArrow | Token::SpatialArrow => "is a full stop missing before this head?",
        Token::CloseBrace if last == Some(Token::OpenBrace) => "a disjunction has at least one member",
        Token::Colon if open == Some(Token::OpenBrace) => "features stand in square brackets: write `[a: 1]`",
        _ if open == Some(Token::OpenBrace) => {
            "braces hold constants, as in `{sg pl}`, or a range, `{1..N}`; a rule's goals follow a `|`"
        }
        Token::Arrow if failure.expects(";") => "write `if C then A else B` in place of `( C -> A ; B )`",
        Token::At if failure.expects_term() => "write `_` for a term about which nothing is known",
        Token::If | Token::Fn | Token::Not if failure.expects_term() => "put it in parentheses to use it as an operand",
        Token::Comma | Token::Semicolon if failure.expects("else") => {
            "put several goals in parentheses, as in `then (A, B) else C`"
        }
        Token::Stop if open.is_some() => "a dot selects a feature only before a name; a float is written `1.0`",
        _ if failure.expects("else") && (found == Token::Stop || found.closes()) => {
            "`if` always has an `else`; as a goal, `else true` does nothing"
        }
        Token::Comma if has(Token::Subsort) => "declare one parent at a time: `ta <| student. ta <| employee.`",
        Token::Comma if failure.expects(":-") => "each fact ends with a full stop, and a query starts with `?-`",
        Token::Comma if open.is_none() && failure.expects("|") => "goals follow a bar: `f(X) -> Y | goal, goal.`",
        Token::Semicolon | Token::Bar if has(Token::RuleArrow) && open.is_none() => {
            "write one rule for each alternative; what follows `|` is a guard"
        }
        Token::Semicolon if open.is_some() => "put alternatives in parentheses of their own: `once((A ; B))`",
        Token::Bar if failure.expects(";") => "alternatives are separated by `;`",
        Token::DotDot => "a range stands alone in braces: `{1..9}`",
        Token::Colon if open == Some(Token::OpenParen) => "brackets build, parentheses call: write `person[age: 30]`",
        Token::Colon if open.is_none() => "name a term with `&`, as in `X & person`; a clause's body follows `:-`",
        Token::Colon if last == Some(Token::Name) => "brackets hold either features or items, not both",
        Token::Colon => "a feature is a name: start it with a small letter, or quote it, as in `['Name': 1]`",
        Token::OpenBracket if last == Some(Token::Variable) => "give a variable features with `X & [name: Value]`",
        _ if found.compares() && failure.expects("and") => "comparisons do not chain: write `A < B, B < C`",
        _ if failure.expects(":") && !failure.expects("+") => "brackets hold either features or items, not both",
        _ => return None,
    })
}

fn keyword_as_name(failure: &Failure) -> Option<String> {
    let misplaced = failure.found.filter(|found| found.token.is_keyword() && failure.expects("name"));
    let bare = || failure.before.last().copied().filter(|last| matches!(last.token, Token::Fn | Token::Lazy));
    let word = misplaced.or_else(bare)?.text(failure.text);
    Some(format!("`{word}` is a keyword; as a name it is written `'{word}'`"))
}

/// Our name for another language's, where it takes the same arguments.
pub fn renamed(name: &str) -> Option<&'static str> {
    Some(match name {
        "fail" => "false",
        "succeed" => "true",
        "maplist" => "each",
        "labeling" | "fd_labeling" => "label",
        "write" | "writeln" => "print",
        "ceiling" => "ceil",
        "log" => "ln",
        "lowercase" => "lower",
        "uppercase" => "upper",
        "truncate" => "trunc",
        "len" | "size" | "string_length" => "length",
        "sorted" | "msort" => "sort",
        "sort_on" => "sort_by",
        "uniq" | "nub" => "unique",
        "head" => "first",
        "keys" => "features",
        "items" => "entries",
        "strip" => "trim",
        "str" | "to_string" => "to_text",
        "phrase" => "parse",
        _ => return None,
    })
}

/// What to write in place of a call to something that another language has built in.
pub fn for_unknown_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "fail" => "write `false`",
        "succeed" => "write `true`",
        "findall" | "bagof" | "setof" => "write `List = all(Template, Goal)`",
        "forall" => "write `each(F, List)`, or `not (Condition, not Goal)`",
        "append" | "concat" | "strcon" => "write `A ++ B` to join lists or strings",
        "dif" | "diff" => "write `A != B`, which waits until it can tell",
        "call" | "apply" => "apply a function value directly, as in `F(X)`",
        "maplist" => "write `Results = map(F, List)`, or as a goal `each(F, List)`",
        "labeling" | "fd_labeling" | "indomain" => "write `label([X, Y])`",
        "cond" => "write `if C then A else B`",
        "project" => "select a feature with a path, as in `X.age` or `X.(Name)`",
        "freeze" | "when" => "functions and comparisons wait for their arguments by themselves",
        "var" | "nonvar" | "ground" => "a program cannot ask what is known so far; a function waits until it is",
        "integer" | "int" | "number" | "float" | "atom" | "string" | "is_list" => {
            "a sort is a term: write `X = int`, or `X & int` in a head"
        }
        "write" | "writeln" | "nl" => "answers are printed for you; `print(X)` shows a term on the way",
        "assert" | "asserta" | "assertz" | "retract" | "setq" => "a program cannot change: pass state as an argument",
        "consult" | "import" | "use_module" | "load" => "write `use \"file.fpatr\".`",
        "ceiling" => "write `ceil(X)`",
        "log" => "write `ln(X)`, `log2(X)` or `log10(X)`",
        "lowercase" | "uppercase" | "downcase_atom" | "upcase_atom" => "write `lower(String)` or `upper(String)`",
        "truncate" => "write `trunc(X)`",
        "pow" | "power" => "write `X ** Y`",
        "len" | "size" | "string_length" | "atom_length" => "write `length(X)`, for a list or a string",
        "sorted" | "msort" => "write `Sorted = sort(List)`",
        "keysort" | "predsort" | "sort_on" => "write `Sorted = sort_by(F, List)`",
        "uniq" | "nub" | "dedup" | "list_to_set" => "write `unique(List)`",
        "reduce" | "foldl" | "inject" => "write `fold(F, Start, List)`",
        "include" | "exclude" => "write `filter(F, List)`",
        "sum_list" | "sumlist" => "write `Total = sum(List)`",
        "max_list" | "min_list" | "max_member" | "min_member" => "write `maximum(List)` or `minimum(List)`",
        "numlist" => "write `List = range(Low, High)`",
        "nth0" | "nth1" => "write `X = nth(Position, List)`, which counts from 0",
        "head" | "tail" | "rest" => "write `first(List)` and `drop(1, List)`, or match `[First | Rest]`",
        "keys" => "write `features(Record)`",
        "items" => "write `entries(Record)`",
        "strip" => "write `trim(String)`",
        "substr" | "substring" | "sub_string" | "sub_atom" => "write `slice(String, From, Before)`",
        "split_string" | "atomic_list_concat" => "write `split(String, Separator)` or `join(List, Separator)`",
        "str" | "to_string" => "write `to_text(X)`, or `format(\"{}\", [X])`",
        "halt" | "quit" | "exit" => "to leave the REPL, write `:quit`",
        "help" => "in the REPL, write `:help`",
        "phrase" => "write `parse(Start, Words)`",
        _ => return None,
    })
}
