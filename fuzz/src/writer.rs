//! Turns a fuzzer's bytes into well-formed goals, which reach parts of the solver that random text seldom does.

/// What the goals call.
pub const PROGRAM: &str = r#"
    b <| a. c <| a. d <| b. d <| c. e <| b. e <| c.
    colour := {red green}.
    :: adult[f: A] | A >= 1.
    :: chain[f: chain].
    :: twin[f: A, g: A].
    :: tree[f: N, g: tree] | N != 0.
    stump <| tree. :: stump[g: [f: 0]].
    shoot <| tree. :: shoot[f: N, g: [g: [f: N - 1]]].
    :: grove[f: N, g: tree[f: N]].
    :: stair[f: N & {0..3}, g: stair[f: N + 1]].
    :: wheel[f: N & {0..2}, g: wheel[f: (N + 1) mod 3]].
    :: P & couple[f: N, g: couple[g: P]] | N != 1.
    :: one[f: 1]. :: two[f: 2, g: int].
    even(N) -> N mod 2 == 0.
    next(N) -> N + 1.
    add(A, B) -> A + B.
    small({0 1}) -> true.
    small(_) -> false.
    same(A, A) -> true.
    same(_, _) -> false.
    kind(b) -> 1.
    kind([f: int]) -> 2.
    kind([_ | _]) -> 3.
    kind(_) -> 0.
    first([X | _]) -> X.
    sign(X) -> if X = 0 then 0 else 1.
    pair(K) -> fn(_A) -> t[K, K, _A].
    single(X) :- not q(X, [g: Y, f: Y]).
    p(1). p(2). p(red).
    q(X, X).
    q([f: X], t[X, _]).
"#;

pub const VARIABLES: [&str; 5] = ["I", "J", "X", "Y", "Z"];

/// In a form, `#` stands for a number, `@` for a term, `$` for data, `?` for a boolean and `^` for a goal. The forms
/// before the `‖` have none of these, and end a nest.
const NUMBERS: &str = "I¦J¦0¦1¦2¦3¦-1¦2.0¦0.5¦576460752303423487¦X‖(# + #)¦(# - #)¦(# * #)¦(# // #)¦(# mod #)¦(# / #)¦\
    -(#)¦abs(#)¦min(#, #)¦next(#)¦add(#)(#)¦kind(@)¦sign(@)¦length(@)¦(if ^ then # else #)¦(fn(N) -> N + #)(#)";
const DATA: &str = "X¦Y¦Z¦I¦J¦_¦1¦2¦1.0¦red¦green¦'A b'¦\"s\"¦\"a longer string\"¦[]¦true¦a¦b¦c¦d¦int¦number¦atom¦\
    list¦colour¦bool¦{0..3}¦{1 2}¦{red 2}¦{red green \"s\"}¦{1..1000}¦adult¦chain¦twin¦tree¦stump¦shoot¦grove¦\
    stair¦wheel¦couple¦{one two}¦{one tree}¦{stump two}‖shoot[f: $]¦grove[f: $]¦wheel[f: $]¦couple[g: $]¦\
    [f: $]¦[g: $]¦[f: $, g: $]¦\
    b[f: $]¦c[g: $]¦twin[f: $]¦({one two} & [f: $])¦t[$, $]¦[$, $]¦[$ | $]¦($ & $)";
const TERMS: &str = "X¦Y¦Z¦I¦X.f¦Y.g¦X.f.f¦{I..J}¦add(1)‖$¦$¦$¦#¦?¦[@ | @]¦t[@, @]¦[f: @]¦first(@)¦pair(@)¦(@ ++ @)¦\
    (if ^ then @ else @)¦map(next, @)";
const BOOLEANS: &str = "true¦false¦(I < J)¦(X != Y)‖(# < #)¦(# >= #)¦(# == #)¦(# != #)¦(@ == @)¦(@ != @)¦even(#)¦\
    small(@)¦same(@, @)¦(? and ?)¦(? or ?)¦(not ?)";
const GOALS: &str = "X = Y¦I = J¦p(X)¦p(I)‖X = @¦Y = @¦Z = @¦I = #¦J = #¦I = $¦@ = @¦# = #¦?¦?¦not ^¦(^, ^)¦(^ ; ^)¦\
    q(@, @)¦single(@)¦(if ^ then ^ else ^)¦distinct([@, @, @])";
/// These take terms as they stand, or leave work undone, so their place in a conjunction matters.
const ORDERED_GOALS: &str = "label([I, J])¦label_smallest([X, I])‖^¦^¦once(^)¦Z = all(@, ^)¦X = lazy next(#)¦\
    Y = lazy first(@)¦@ = lazy kind(@)¦Z = force(@)¦subsumes(@, @)¦Z = features(@)¦minimize(#, ^)¦between(#, 3, I)¦\
    member(@, [@, @])";

pub struct Writer<'a> {
    bytes: std::slice::Iter<'a, u8>,
}

impl Writer<'_> {
    pub fn new(bytes: &[u8]) -> Writer<'_> {
        Writer { bytes: bytes.iter() }
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.bytes.next().map_or(0, |&byte| usize::from(byte) % count)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn is_done(&self) -> bool {
        self.bytes.as_slice().is_empty()
    }

    pub fn goal(&mut self, may_be_ordered: bool) -> String {
        self.fill(if may_be_ordered { ORDERED_GOALS } else { GOALS }, 3)
    }

    fn fill(&mut self, forms: &str, depth: usize) -> String {
        let forms = if depth == 0 { forms.split('‖').next().unwrap() } else { forms };
        let form = self.pick(&forms.split(['¦', '‖']).collect::<Vec<_>>());
        let part = |character| match character {
            '#' => self.fill(NUMBERS, depth - 1),
            '$' => self.fill(DATA, depth - 1),
            '@' => self.fill(TERMS, depth - 1),
            '?' => self.fill(BOOLEANS, depth - 1),
            '^' => self.fill(GOALS, depth - 1),
            other => other.to_string(),
        };
        form.chars().map(part).collect()
    }
}
