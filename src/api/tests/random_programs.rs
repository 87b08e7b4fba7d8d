//! Makes random programs for the reference solver, and writes them for the engine in ways that mean the same.

use super::Dice;
use super::reference::{Goal, Head, Program, Term};

pub struct Maker<'a> {
    dice: &'a mut Dice,
    pub program: Program,
    /// A lazy value that nothing needs cannot fail, so a program has either those or calls that can.
    has_lazy_values: bool,
}

impl<'a> Maker<'a> {
    /// Each definition calls only those before it.
    pub fn new(dice: &'a mut Dice) -> Maker<'a> {
        let mut maker = Maker { has_lazy_values: dice.below(3) == 0, dice, program: Program::default() };
        for _ in 0..maker.dice.below(3) {
            let mut rules: Vec<_> = (0..=maker.dice.below(2)).map(|_| (maker.head(), maker.term(2, 2))).collect();
            if maker.has_lazy_values || maker.dice.below(2) == 0 {
                rules.push((Head { members: Default::default(), are_equal: false }, maker.term(2, 1)));
            }
            maker.program.functions.push(rules);
            let clauses = (0..=maker.dice.below(2)).map(|_| (maker.head(), maker.goal(2, 1))).collect();
            maker.program.predicates.push(clauses);
        }
        maker
    }

    fn members(&mut self) -> Vec<i64> {
        self.dice.pick(&[&[0][..], &[1], &[2], &[0, 1], &[0, 2], &[1, 2, 3], &[-1, 1]]).to_vec()
    }

    fn head(&mut self) -> Head {
        let members = [(); 2].map(|()| if self.dice.below(2) == 0 { self.members() } else { Vec::new() });
        Head { members, are_equal: self.dice.below(4) == 0 }
    }

    fn terms<const N: usize>(&mut self, scope: usize, depth: usize) -> [Term; N] {
        [(); N].map(|()| self.term(scope, depth))
    }

    fn goals<const N: usize>(&mut self, scope: usize, depth: usize) -> Box<[Goal; N]> {
        Box::new([(); N].map(|()| self.goal(scope, depth)))
    }

    fn term(&mut self, scope: usize, depth: usize) -> Term {
        let (functions, below) = (self.program.functions.len(), depth.saturating_sub(1));
        match self.dice.below(if depth == 0 { 3 } else { 13 }) {
            0 => Term::Int(self.dice.below(3) as i64),
            3..=5 => Term::Operation(self.dice.pick(&["+", "-", "*", "min", "first"]), self.terms(scope, below).into()),
            6 | 7 if functions > 0 => Term::Call(self.dice.below(functions), self.terms(scope, below).into()),
            8 => Term::If(self.goal(scope, below).into(), self.terms(scope, below).into()),
            9 => Term::Let([self.term(scope, below), self.term(scope + 1, below)].into()),
            10 | 11 if self.has_lazy_values => Term::Lazy(self.term(scope, depth).into()),
            _ => Term::Variable(self.dice.below(scope)),
        }
    }

    fn comparison(&mut self, scope: usize, depth: usize) -> Goal {
        Goal::Compare(self.dice.pick(&["==", "!=", "<", ">="]), self.terms(scope, depth))
    }

    pub fn goal(&mut self, scope: usize, depth: usize) -> Goal {
        let (predicates, below) = (self.program.predicates.len(), depth.saturating_sub(1));
        match self.dice.below(if depth == 0 { 5 } else { 14 }) {
            0 => Goal::Compare("=", self.terms(scope, depth)),
            1 => Goal::ComparePairs(self.dice.pick(&["=", "==", "!=", "!="]), self.terms(scope, below)),
            2 => Goal::Within(self.term(scope, depth), self.members()),
            5 => {
                let sides = [(); 2].map(|()| self.comparison(scope, below));
                Goal::Connective(self.dice.pick(&["and", "or"]), sides.into())
            }
            6 | 7 => Goal::Not(self.goal(scope, below).into()),
            8 => Goal::If(self.goals(scope, below)),
            9 => Goal::Both(self.goals(scope, below)),
            10 => Goal::Either(self.goals(scope, below)),
            11 if predicates > 0 => Goal::Call(self.dice.below(predicates), self.terms(scope, below)),
            12 => Goal::Exists(self.goal(scope + 1, depth).into()),
            _ => self.comparison(scope, depth),
        }
    }
}

pub struct Writer<'a> {
    pub dice: &'a mut Dice,
    /// How each variable in scope is written.
    pub scope: Vec<String>,
    pub locals: usize,
}

fn braces(members: &[i64]) -> String {
    format!("{{{}}}", members.iter().map(i64::to_string).collect::<Vec<_>>().join(" "))
}

impl Writer<'_> {
    pub fn program(&mut self, program: &Program) -> String {
        let mut text = String::new();
        for (number, (rules, clauses)) in program.functions.iter().zip(&program.predicates).enumerate() {
            for (head, value) in rules {
                text += &format!("f{number}{} -> {}.\n", self.head(head), self.term(value));
            }
            for (head, body) in clauses {
                text += &format!("p{number}{} :- {}.\n", self.head(head), self.goal(body));
            }
        }
        text
    }

    fn head(&mut self, head: &Head) -> String {
        self.scope = vec!["A".into(), if head.are_equal { "A" } else { "B" }.into()];
        let [a, b] = [0, 1].map(|index| match &head.members[index][..] {
            [] => self.scope[index].clone(),
            members => format!("{} & {}", self.scope[index], braces(members)),
        });
        format!("({a}, {b})")
    }

    /// Goals that give `variable` each value of the universe once, wherever they stand.
    pub fn generator(&mut self, variable: &str) -> Vec<String> {
        match self.dice.below(5) {
            0 => vec![format!("member({variable}, [2, 0, 1])")],
            1 => vec![format!("between(0, 2, {variable})")],
            2 => vec![format!("{variable} = {{0..2}}"), format!("member({variable}, [0, 1, 2, 3])")],
            _ => vec![format!("{variable} = {{0..2}}"), format!("label([{variable}])")],
        }
    }

    fn with_local(&mut self, write: impl FnOnce(&mut Self, &str) -> String) -> String {
        self.locals += 1;
        let name = format!("_L{}", self.locals);
        self.scope.push(name.clone());
        let text = write(self, &name);
        self.scope.pop();
        text
    }

    fn terms<const N: usize>(&mut self, terms: &[Term; N]) -> [String; N] {
        terms.each_ref().map(|term| self.term(term))
    }

    fn goals<const N: usize>(&mut self, goals: &[Goal; N]) -> [String; N] {
        goals.each_ref().map(|goal| self.goal(goal))
    }

    fn term(&mut self, term: &Term) -> String {
        match term {
            Term::Variable(index) => self.scope[*index].clone(),
            Term::Int(value) => value.to_string(),
            Term::Operation(operator, sides) => match (*operator, self.terms(sides)) {
                ("min", [a, b]) => format!("min({a}, {b})"),
                ("first", [a, b]) => format!("[a: {a}, b: {b}].a"),
                (_, [a, b]) => format!("({a} {operator} {b})"),
            },
            Term::Call(number, args) => {
                format!("f{number}({})", self.terms(args).join(self.dice.pick(&[", ", ", ", ", ", ")("])))
            }
            Term::If(test, arms) => format!("(if {} then {})", self.goal(test), self.terms(arms).join(" else ")),
            Term::Lazy(term) => format!("(lazy {})", self.term(term)),
            Term::Let(parts) => {
                let function = self.with_local(|writer, name| format!("fn({name}) -> {}", writer.term(&parts[1])));
                format!("({function})({})", self.term(&parts[0]))
            }
        }
    }

    pub fn goal(&mut self, goal: &Goal) -> String {
        match goal {
            Goal::Compare(operator, sides) => self.terms(sides).join(&format!(" {operator} ")),
            Goal::ComparePairs(operator, parts) => match (self.terms(parts), self.dice.below(3)) {
                ([a, b, c, d], 0) if *operator == "=" => format!("[a: {a}, b: {b}] = r[b: {d}, a: {c}]"),
                ([a, b, c, d], 1) => format!("[{a}, {b}] {operator} [{c}, {d}]"),
                ([a, b, c, d], _) => format!("t[{a}, {b}] {operator} t[{c}, {d}]"),
            },
            Goal::Within(term, members) => format!("{} = {}", self.term(term), braces(members)),
            Goal::Connective(operator, sides) => format!("({})", self.goals(sides).join(&format!(" {operator} "))),
            Goal::Not(goal) => format!("not ({})", self.goal(goal)),
            Goal::If(parts) => {
                let [test, yes, no] = self.goals(parts);
                format!("(if {test} then {yes} else {no})")
            }
            Goal::Both(sides) => format!("({})", self.goals(sides).join(", ")),
            Goal::Either(sides) => format!("({})", self.goals(sides).join(" ; ")),
            Goal::Call(number, args) => format!("p{number}({})", self.terms(args).join(", ")),
            Goal::Exists(goal) => self.with_local(|writer, name| {
                let mut goals = writer.generator(name);
                goals.push(writer.goal(goal));
                writer.dice.shuffle(&mut goals);
                format!("({})", goals.join(", "))
            }),
        }
    }
}
