//! A reference solver that shares nothing with the engine. Every variable ranges over a few integers, so it tries them
//! all and evaluates goals on known values: nothing waits, narrows or runs backwards.

/// What every variable that is not a parameter ranges over.
pub const UNIVERSE: std::ops::RangeInclusive<i64> = 0..=2;

/// A variable is its index among those in scope.
pub enum Term {
    Variable(usize),
    Int(i64),
    Operation(&'static str, Box<[Term; 2]>),
    Call(usize, Box<[Term; 2]>),
    If(Box<Goal>, Box<[Term; 2]>),
    Lazy(Box<Term>),
    /// The second term, with one more variable that stands for the first.
    Let(Box<[Term; 2]>),
}

pub enum Goal {
    Compare(&'static str, [Term; 2]),
    /// `=` or `!=` between two pairs.
    ComparePairs(&'static str, [Term; 4]),
    Within(Term, Vec<i64>),
    /// Two comparisons joined by `and` or `or`.
    Connective(&'static str, Box<[Goal; 2]>),
    Not(Box<Goal>),
    If(Box<[Goal; 3]>),
    Both(Box<[Goal; 2]>),
    Either(Box<[Goal; 2]>),
    Call(usize, [Term; 2]),
    /// A goal with one more variable.
    Exists(Box<Goal>),
}

/// The head of a rule or a clause. Its two arguments are the variables 0 and 1.
pub struct Head {
    /// The values that each argument may have, or none for any.
    pub members: [Vec<i64>; 2],
    pub are_equal: bool,
}

#[derive(Default)]
pub struct Program {
    pub functions: Vec<Vec<(Head, Term)>>,
    pub predicates: Vec<Vec<(Head, Goal)>>,
}

impl Head {
    fn fits(&self, args: &[i64]) -> bool {
        self.members.iter().zip(args).all(|(members, arg)| members.is_empty() || members.contains(arg))
            && (!self.are_equal || args[0] == args[1])
    }
}

impl Program {
    /// The number of ways to prove `goal`.
    pub fn proofs(&self, goal: &Goal, scope: &[i64]) -> usize {
        let proofs = |goal| self.proofs(goal, scope);
        let holds = |terms: &[Term], test: &dyn Fn(&[i64]) -> bool| {
            usize::from(self.values(terms, scope).is_some_and(|values| test(&values)))
        };
        match goal {
            Goal::Compare("=" | "==", sides) => holds(sides, &|v| v[0] == v[1]),
            Goal::Compare("!=", sides) => holds(sides, &|v| v[0] != v[1]),
            Goal::Compare("<", sides) => holds(sides, &|v| v[0] < v[1]),
            Goal::Compare(_, sides) => holds(sides, &|v| v[0] >= v[1]),
            Goal::ComparePairs(operator, parts) => holds(parts, &|v| (v[..2] == v[2..]) != (*operator == "!=")),
            Goal::Within(term, members) => holds(std::slice::from_ref(term), &|v| members.contains(&v[0])),
            Goal::Connective("or", sides) => proofs(&sides[0]).max(proofs(&sides[1])),
            Goal::Connective(_, sides) | Goal::Both(sides) => proofs(&sides[0]) * proofs(&sides[1]),
            Goal::Either(sides) => proofs(&sides[0]) + proofs(&sides[1]),
            Goal::Not(goal) => usize::from(proofs(goal) == 0),
            Goal::If(parts) => proofs(&parts[if proofs(&parts[0]) > 0 { 1 } else { 2 }]),
            Goal::Call(number, args) => self.values(args, scope).map_or(0, |args| {
                let clauses = self.predicates[*number].iter().filter(|(head, _)| head.fits(&args));
                clauses.map(|(_, body)| self.proofs(body, &args)).sum()
            }),
            Goal::Exists(goal) => UNIVERSE.map(|value| self.proofs(goal, &[scope, &[value]].concat())).sum(),
        }
    }

    fn values(&self, terms: &[Term], scope: &[i64]) -> Option<Vec<i64>> {
        terms.iter().map(|term| self.value(term, scope)).collect()
    }

    /// `None` if a call has no rule left.
    fn value(&self, term: &Term, scope: &[i64]) -> Option<i64> {
        match term {
            Term::Variable(index) => Some(scope[*index]),
            Term::Int(value) => Some(*value),
            Term::Operation(operator, sides) => self.values(&sides[..], scope).map(|v| match *operator {
                "+" => v[0] + v[1],
                "-" => v[0] - v[1],
                "*" => v[0] * v[1],
                "min" => v[0].min(v[1]),
                _ => v[0],
            }),
            Term::Call(number, args) => {
                let args = self.values(&args[..], scope)?;
                self.value(&self.functions[*number].iter().find(|(head, _)| head.fits(&args))?.1, &args)
            }
            Term::If(test, arms) => self.value(&arms[usize::from(self.proofs(test, scope) == 0)], scope),
            Term::Lazy(term) => self.value(term, scope),
            Term::Let(parts) => self.value(&parts[1], &[scope, &[self.value(&parts[0], scope)?]].concat()),
        }
    }
}
