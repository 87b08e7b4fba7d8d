//! The natives behind forms that have a syntax of their own: computed paths, and goals that are passed as functions.

use super::conversions::name_of;
use crate::code::names::Scope;
use crate::code::native::{Call, Native, Stop, describe};
use crate::term::cells::{Cells, View};
use crate::term::word::{Shape, Word};

pub fn natives() -> [Native; 2] {
    [
        Native::function("$path", 2, path).without_waiting().opens(),
        Native::function("$as_goal", 1, as_goal).without_waiting().opens(),
    ]
}

fn path(call: &mut Call) -> Result<Word, Stop> {
    let (term, name) = (call.args[0], call.args[1]);
    if name.is_open() && call.store.runs(name) == Word::NIL {
        return Err(Stop::Wait(name));
    }
    let refusal =
        || format!("the name of a feature is an atom or a string, but this is {}", describe(call.store, name));
    let feature = name_of(call, name)?.ok_or_else(|| Stop::error(refusal()))?;
    call.store.follow(term, feature).ok_or(Stop::Fail)
}

/// As a list of one, a function that posts the goal which its argument stands for. `[]` if that is only a function.
fn as_goal(call: &mut Call) -> Result<Word, Stop> {
    let (function, setting) = (call.args[0], call.setting);
    let posted = match call.store.view(function) {
        View::Variable | View::Lazy(..) => return Err(Stop::Wait(function)),
        View::Closure(label, given) => {
            match setting.code.at(label).site().map(|site| (site.has_result, site.as_goal)) {
                Some((false, _)) => Some(function),
                Some((_, Some(label))) => {
                    let given = given.to_vec();
                    Some(call.store.new_object(Shape::Closure, label, &given))
                }
                _ => None,
            }
        }
        View::Atom(name) => {
            setting.program.names.find(Scope::Main, name, 1).filter(|found| found.is_goal()).map(|_| function)
        }
        _ => None,
    };
    Ok(call.store.list(posted.as_slice(), Word::NIL))
}
