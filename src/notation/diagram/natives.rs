//! The built-in functions of the `diagram` library. An object is its id, a point is `at[X, Y]`, and lengths are in node
//! sizes.

use std::sync::{PoisonError, RwLock};

use super::board::Board;
use super::form::Form;
use super::graph;
use super::relations::{FROM, TO};
use super::sheet::Place;
use crate::code::native::{Call, Native, Stop};
use crate::notation::scene::{Point, plane};
use crate::term::cells::{Cells, View};
use crate::term::symbol::Symbol;
use crate::term::word::Word;

/// How far beyond its tip a course looks, to see what the arrow points at.
const AHEAD: f64 = 0.25;

type Outcome = Result<Word, Stop>;

pub(crate) fn natives() -> Vec<Native> {
    let mut natives = vec![
        Native::function("spoken", 1, |call| {
            let name = call.args[0].as_atom().ok_or_else(|| call.mismatch(0, "an atom"))?;
            Ok(call.store.text(&name.as_str().replace('_', " ")))
        }),
        Native::function("log", 1, |call| {
            let number = call.store.as_number(call.args[0]).filter(|&number| number > 0.0);
            Ok(call.store.float(number.ok_or_else(|| call.mismatch(0, "a positive number"))?.ln()))
        }),
        on_board("bounds", 1, bounds).opens(),
    ];
    natives.extend(FUNCTIONS.iter().map(|&(name, arity, run)| on_board(name, arity, run)));
    natives
}

type Function = fn(&mut Look) -> Outcome;

const FUNCTIONS: &[(&str, usize, Function)] = &[
    ("scene_objects", 0, |look| look.objects(0..look.board.objects.len())),
    ("with_role", 1, |look| {
        let (figures, role) = (&look.board.sheet.figures, look.name(0)?);
        look.objects((0..figures.len()).filter(|&at| figures[at].form.role() == role))
    }),
    ("label_of", 1, |look| look.text(look.board.objects[look.object(0)?].label())),
    ("attribute", 2, |look| {
        let key = look.call.store.as_text(look.call.args[1]).ok_or_else(|| look.call.mismatch(1, "a string"))?;
        look.text(look.board.objects[look.object(0)?].attributes.get(&key).map_or("", String::as_str))
    }),
    ("recorded", 2, |look| {
        let (board, at) = (look.board, look.object(0)?);
        let other = board.objects[at].attributes.get(look.name(1)?).and_then(|id| board.position(id));
        look.objects(other.filter(|&other| other != at))
    }),
    ("kind", 1, |look| Ok(atom(&look.board.sheet.figures[look.object(0)?].kind))),
    ("role", 1, |look| Ok(atom(look.board.sheet.figures[look.object(0)?].form.role()))),
    ("is_link", 1, |look| Ok(Word::boolean(matches!(look.board.sheet.figures[look.object(0)?].form, Form::Link(_))))),
    ("text", 1, |look| look.text(&graph::name(&look.board.objects, &look.board.relations, look.object(0)?))),
    ("targets", 2, |look| look.objects(look.board.relations.targets(look.object(0)?, look.name(1)?))),
    ("sources", 2, |look| look.objects(look.board.relations.sources(look.name(0)?, look.object(1)?))),
    ("near", 3, |look| {
        let reach = look.call.store.as_number(look.call.args[1]).ok_or_else(|| look.call.mismatch(1, "a number"))?;
        look.objects(look.board.sheet.near(look.place(0)?, reach, look.name(2)?))
    }),
    ("within", 1, |look| look.objects(look.board.sheet.within(&look.board.objects, look.object(0)?))),
    ("around", 1, |look| look.objects(look.board.sheet.around(&look.board.objects, look.object(0)?))),
    ("arrows_at", 1, |look| look.objects(look.board.contacts().lines[look.object(0)?].iter().copied())),
    ("meets", 2, |look| {
        let name = look.name(1)?;
        let end = [FROM, TO].iter().position(|&end| end == name);
        let end = end.ok_or_else(|| look.call.mismatch(1, "`from` or `to`"))?;
        look.objects(look.board.contacts().ends[look.object(0)?][end])
    }),
    ("end_points", 1, |look| {
        let points = &look.board.objects[look.object(0)?].points;
        let ends = points.first().into_iter().chain(points.last()).map(|&point| look.point(point));
        let ends = ends.collect::<Result<Vec<_>, _>>()?;
        Ok(look.call.store.list(&ends, Word::NIL))
    }),
    ("gap", 2, |look| look.number(look.board.sheet.gap(look.place(0)?, look.object(1)?))),
    ("gap_to_line", 2, |look| look.number(look.board.sheet.gap_to_line(look.place(0)?, look.object(1)?))),
    ("share_within", 2, |look| {
        look.number(look.board.sheet.share_within(&look.board.objects[look.object(0)?].rect, look.object(1)?))
    }),
    ("length_of", 1, |look| look.length(plane::length(&look.board.sheet.figures[look.object(0)?].line))),
    ("way_along", 2, |look| {
        let Place::Point(point) = look.place(0)? else { return Err(look.call.mismatch(0, "a point `at[X, Y]`")) };
        look.length(plane::way_along(point, &look.board.sheet.figures[look.object(1)?].line))
    }),
    ("courses", 1, courses),
    ("unreached", 2, |look| {
        let (board, arrows) = (look.board, look.list(1)?.into_iter().collect::<rustc_hash::FxHashSet<_>>());
        let is_link = |arrow: usize| matches!(board.sheet.figures[arrow].form, Form::Link(_));
        let reached = board.relations.reached(&look.list(0)?, |arrow| arrows.contains(&arrow), is_link);
        let is_node = |at: usize| board.sheet.figures[at].form.role() == "node";
        look.objects((0..board.objects.len()).filter(|&at| is_node(at) && !reached.contains(&at)))
    }),
    ("closes_loop", 1, |look| {
        let arrow = look.object(0)?;
        Ok(Word::boolean(look.board.loop_closers(arrow).contains(&arrow)))
    }),
    ("loop_exits", 1, |look| {
        let (board, arrow) = (look.board, look.object(0)?);
        let (closers, head) = (board.loop_closers(arrow), board.relations.targets(arrow, TO).next().ok_or(Stop::Fail)?);
        let back: Vec<usize> = board.relations.sources(TO, head).filter(|arrow| closers.contains(arrow)).collect();
        look.objects(board.relations.loop_exits(head, &back, board.is_like(arrow)))
    }),
];

fn on_board(name: &str, arity: usize, run: Function) -> Native {
    let with_board = move |call: &mut Call| {
        let needs_scene = || Stop::error(format!("`{}` works only while a diagram is being read", call.name));
        let board = call.context::<RwLock<Board>>().ok_or_else(needs_scene)?;
        run(&mut Look { call, board: &board.read().unwrap_or_else(PoisonError::into_inner) })
    };
    Native::function(name, arity, with_board).ground()
}

fn bounds(look: &mut Look) -> Outcome {
    let rect = look.board.objects[look.object(0)?].rect;
    let sides = [("left", rect.left), ("top", rect.top), ("right", rect.right), ("bottom", rect.bottom)];
    let derived = [("x", rect.centre_x()), ("y", rect.centre_y()), ("width", rect.width()), ("height", rect.height())];
    let mut features = Vec::new();
    for (name, length) in sides.into_iter().chain(derived) {
        features.push((Symbol::new(name), look.length(length)?));
    }
    look.call.store.record(None, &features).ok_or(Stop::Fail)
}

fn courses(look: &mut Look) -> Outcome {
    let (sheet, mut courses) = (&look.board.sheet, Vec::new());
    for course in &sheet.figures[look.object(0)?].courses {
        let ahead = [0, 1].map(|axis| course.tip()[axis] + course.heading[axis] * AHEAD * sheet.unit);
        let parts =
            [look.point(course.tail())?, look.point(course.tip())?, look.point(ahead)?, look.number(course.doubt)?];
        courses.push(look.call.store.tuple(Symbol::new("course"), &parts));
    }
    Ok(look.call.store.list(&courses, Word::NIL))
}

fn atom(name: &str) -> Word {
    Word::atom(Symbol::new(name))
}

/// A call that looks at the board: reads its arguments and makes its result.
struct Look<'a, 'call> {
    call: &'a mut Call<'call>,
    board: &'a Board,
}

impl Look<'_, '_> {
    fn as_object(&self, word: Word) -> Option<usize> {
        self.board.position(&self.call.store.as_text(self.call.store.deref(word))?)
    }

    fn object(&self, index: usize) -> Result<usize, Stop> {
        self.as_object(self.call.args[index]).ok_or_else(|| self.call.mismatch(index, "an object of the scene"))
    }

    fn list(&self, index: usize) -> Result<Vec<usize>, Stop> {
        let (items, end) = self.call.store.items(self.call.args[index]);
        let objects: Option<_> = items.into_iter().map(|item| self.as_object(item)).collect();
        objects.filter(|_| end == Word::NIL).ok_or_else(|| self.call.mismatch(index, "a list of objects"))
    }

    fn name(&self, index: usize) -> Result<&'static str, Stop> {
        self.call.args[index].as_atom().map(Symbol::as_str).ok_or_else(|| self.call.mismatch(index, "an atom"))
    }

    fn place(&self, index: usize) -> Result<Place, Stop> {
        let (store, word) = (&*self.call.store, self.call.args[index]);
        let length = |word| Some(store.as_number(store.deref(word))? * self.board.sheet.unit).filter(|n| n.is_finite());
        let place = match store.view(word) {
            View::Tuple(_, &[x, y]) => length(x).zip(length(y)).map(|point| Place::Point(point.into())),
            _ => self.as_object(word).map(Place::Object),
        };
        place.ok_or_else(|| self.call.mismatch(index, "an object or a point `at[X, Y]`"))
    }

    fn objects(&mut self, objects: impl IntoIterator<Item = usize>) -> Outcome {
        let ids: Vec<Word> = objects.into_iter().map(|at| self.call.store.text(&self.board.objects[at].id)).collect();
        Ok(self.call.store.list(&ids, Word::NIL))
    }

    fn text(&mut self, text: &str) -> Outcome {
        Ok(self.call.store.text(text))
    }

    fn number(&mut self, number: f64) -> Outcome {
        Ok(self.call.store.float(number))
    }

    fn length(&mut self, length: f64) -> Outcome {
        self.number(length / self.board.sheet.unit)
    }

    fn point(&mut self, [x, y]: Point) -> Outcome {
        let parts = [self.length(x)?, self.length(y)?];
        Ok(self.call.store.tuple(Symbol::new("at"), &parts))
    }
}
