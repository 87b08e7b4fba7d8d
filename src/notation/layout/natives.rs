//! The parts of `lang/std/geometry.fpatr` that are written in Rust.

use super::context::Context;
use crate::code::native::{Call, Native, Stop};
use crate::notation::learn::links::FAR;
use crate::notation::scene::Rect;
use crate::term::atomic::Atomic;
use crate::term::cells::{Cells, View};
use crate::term::cover::Cover;
use crate::term::word::Word;

pub(crate) fn natives() -> Vec<Native> {
    let side = |name, side: fn(Rect) -> f64| {
        Native::function(name, 1, move |call| rect(call, 0).map(|rect| call.store.float(side(rect))))
    };
    // Each of these turns the plane so that its way points right.
    let beyond = |name, turn| Native::function(name, 1, move |call| what_is_beyond(call, turn)).opens();
    vec![
        side("left", |rect| rect.left),
        side("top", |rect| rect.top),
        side("right", |rect| rect.right),
        side("bottom", |rect| rect.bottom),
        Native::function("unit", 0, |call| Context::of(call).map(|scene| call.store.float(scene.space.unit()))),
        Native::function("objects", 1, objects),
        Native::function("id", 1, id),
        Native::function("likeliest", 1, likeliest),
        Native::function("union", 2, |call| any_of(call, [cover(call, 0)?.union(&cover(call, 1)?)])),
        Native::function("without", 2, |call| any_of(call, [cover(call, 0)?.difference(&cover(call, 1)?)])),
        beyond("what_is_right", |r| r),
        beyond("what_is_left", |r| [-r.right, r.top, -r.left, r.bottom].into()),
        beyond("what_is_below", |r| [r.top, r.left, r.bottom, r.right].into()),
        beyond("what_is_above", |r| [-r.bottom, r.left, -r.top, r.right].into()),
        Native::function("within", 4, within),
        Native::function("touching", 4, touching).opens(),
        Native::function("nearest", 2, nearest).opens(),
        Native::function("linked", 2, linked).opens(),
        Native::function("link_cost", 3, link_cost),
        Native::function("start_cost", 1, start_cost),
        Native::function("apart", 2, apart).ground(),
        Native::function("label_cost", 2, label_cost),
    ]
}

pub(crate) fn cover(call: &Call, index: usize) -> Result<Cover, Stop> {
    let count = Context::of(call)?.space.rects().len();
    let of_this_scene = |cover: &Cover| cover.iter().last().is_some_and(|last| last < count);
    call.store.as_cover(call.args[index]).filter(of_this_scene).ok_or_else(|| call.mismatch(index, "a cover"))
}

fn object(call: &Call, index: usize) -> Result<usize, Stop> {
    let only = Context::of(call)?.space.object_at(&cover(call, index)?);
    only.ok_or_else(|| call.mismatch(index, "a cover of just one object"))
}

fn rect(call: &Call, index: usize) -> Result<Rect, Stop> {
    Context::of(call)?.space.rect_of(&cover(call, index)?).ok_or(Stop::Fail)
}

fn region(call: &Call) -> Result<Rect, Stop> {
    let side = |index| call.store.as_number(call.args[index]).ok_or_else(|| call.mismatch(index, "a number"));
    let region = Rect::from([side(0)?, side(1)?, side(2)?, side(3)?]);
    if region.width() >= 0.0 && region.height() >= 0.0 { Ok(region) } else { Err(Stop::Fail) }
}

/// The disjunction of the covers that are not empty. It fails if there is none.
pub(crate) fn any_of(call: &mut Call, covers: impl IntoIterator<Item = Cover>) -> Result<Word, Stop> {
    let members = covers.into_iter().filter(|cover| !cover.is_empty()).map(|cover| Atomic::cover(&cover));
    call.store.disjunction(&members.collect()).ok_or(Stop::Fail)
}

fn any_one_of(call: &mut Call, objects: impl Iterator<Item = usize>) -> Result<Word, Stop> {
    let space = &Context::of(call)?.space;
    any_of(call, objects.map(|object| space.cover_of(object)))
}

fn objects(call: &mut Call) -> Result<Word, Stop> {
    let space = &Context::of(call)?.space;
    let objects = space.objects_in(&cover(call, 0)?).into_iter();
    let each: Vec<Word> = objects.map(|object| call.store.cover(&space.cover_of(object))).collect();
    Ok(call.store.list(&each, Word::NIL))
}

fn id(call: &mut Call) -> Result<Word, Stop> {
    let id = &Context::of(call)?.space.objects()[object(call, 0)?].id;
    Ok(call.store.text(id))
}

fn likeliest(call: &mut Call) -> Result<Word, Stop> {
    let label = Context::of(call)?.space.label(object(call, 0)?);
    Ok(call.store.text(label))
}

fn what_is_beyond(call: &mut Call, turn: fn(Rect) -> Rect) -> Result<Word, Stop> {
    let (space, own) = (&Context::of(call)?.space, turn(rect(call, 0)?));
    let turned = space.rects().iter().map(|&rect| turn(rect)).enumerate();
    let in_line = turned.filter(|(_, other)| other.centre_x() > own.right && own.gap_y(other) <= 0.0);
    let mut in_line: Vec<(f64, usize)> = in_line.map(|(object, other)| (other.left, object)).collect();
    in_line.sort_by(|a, b| a.0.total_cmp(&b.0));
    let growing = in_line.chunk_by(|a, b| a.0 == b.0).scan(Cover::default(), |cover, next| {
        next.iter().for_each(|&(_, object)| cover.insert(object));
        Some(cover.clone())
    });
    any_of(call, growing)
}

fn within(call: &mut Call) -> Result<Word, Stop> {
    let (space, region) = (&Context::of(call)?.space, region(call)?);
    let is_centred = |&object: &usize| region.holds(space.rects()[object].centre());
    any_of(call, [space.index().touching(&region).filter(is_centred).collect()])
}

fn touching(call: &mut Call) -> Result<Word, Stop> {
    let (space, region) = (&Context::of(call)?.space, region(call)?);
    any_one_of(call, space.index().touching(&region).flat_map(|member| space.holders(member)))
}

/// Nearest to the middle of the cover.
fn nearest(call: &mut Call) -> Result<Word, Stop> {
    let (space, own, rect) = (&Context::of(call)?.space, cover(call, 0)?, rect(call, 0)?);
    let View::Int(count @ 0..) = call.store.view(call.args[1]) else { return Err(call.mismatch(1, "a count")) };
    let others = space.index().nearest(rect.centre()).filter(|&object| !own.contains(object));
    any_one_of(call, others.take(count as usize).flat_map(|member| space.holders(member)))
}

/// The scene of `call`, if it has fitted costs.
fn fitted<'a>(call: &Call<'a>) -> Result<&'a Context, Stop> {
    let advice = "make them with `fpatr fit`, and give them with `--fitted` or `Grammar::with_costs`";
    let scene = Some(Context::of(call)?).filter(|scene| scene.space.judged().is_some());
    scene.ok_or_else(|| Stop::error(format!("`{}` needs fitted costs, and this grammar has none; {advice}", call.name)))
}

/// The number of the relation that `name` names, or `None` if the fitted scenes never had it.
fn relation(call: &Call, index: usize, name: Word) -> Result<Option<usize>, Stop> {
    let model = fitted(call)?.space.judged().map(|(model, _)| model);
    match call.store.view(name) {
        View::Atom(name) => Ok(model.and_then(|model| model.relation(name.as_str()))),
        View::Text(name) => Ok(model.and_then(|model| model.relation(&name))),
        _ => Err(call.mismatch(index, "the name of a relation")),
    }
}

fn linked(call: &mut Call) -> Result<Word, Stop> {
    let (from, relation) = (object(call, 0)?, relation(call, 1, call.args[1])?.ok_or(Stop::Fail)?);
    any_one_of(call, fitted(call)?.prospects.targets(from, relation))
}

fn link_cost(call: &mut Call) -> Result<Word, Stop> {
    let (from, relation, to) = (object(call, 0)?, relation(call, 1, call.args[1])?, object(call, 2)?);
    let judged = fitted(call)?.space.judged().zip(relation);
    let cost = judged.map_or(FAR, |((_, links), relation)| links.cost(from, relation, to));
    Ok(call.store.float(cost.into()))
}

fn start_cost(call: &mut Call) -> Result<Word, Stop> {
    let cost = fitted(call)?.prospects.start_cost(object(call, 0)?);
    Ok(call.store.float(cost.into()))
}

fn apart(call: &mut Call) -> Result<Word, Stop> {
    let (names, Word::NIL) = call.store.items(call.args[1]) else { return Err(call.mismatch(1, "a list")) };
    let known = names.into_iter().filter_map(|name| relation(call, 1, name).transpose());
    let relations: Vec<usize> = known.collect::<Result<_, _>>()?;
    let (Context { space, prospects }, cover) = (fitted(call)?, cover(call, 0)?);
    Ok(Word::boolean(match space.rivals() {
        Some(rivals) => prospects.leaves_room(rivals, &cover, &relations),
        None => prospects.is_apart(&cover, &relations),
    }))
}

fn label_cost(call: &mut Call) -> Result<Word, Stop> {
    let labels = Context::of(call)?.space.labels(object(call, 0)?);
    let wanted = call.store.as_text(call.args[1]).ok_or_else(|| call.mismatch(1, "a label"))?;
    let &(_, cost) = labels.iter().find(|(label, _)| *label == wanted).ok_or(Stop::Fail)?;
    Ok(call.store.float(cost))
}
