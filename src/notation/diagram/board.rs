//! A scene while it is being read: what a notation's rules look at, and what each pass adds to.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::choice::{self, Alternative, Change, Quota};
use super::contacts::Contacts;
use super::form::Form;
use super::relations::{Link, Relations, text_bytes};
use super::sheet::{Figure, Sheet};
use crate::notation::scene::{Object, Scene};

/// How many of an object's cheapest readings take part in the choice.
const MOST_READINGS: usize = 16;

pub(crate) struct Board {
    /// From the top down, so that nothing depends on the order in which they were given.
    pub objects: Vec<Object>,
    pub sheet: Sheet,
    pub relations: Relations,
    positions: FxHashMap<String, usize>,
    /// For each kind of arrow that has been asked about, those that close a loop.
    closers: Mutex<FxHashMap<String, Arc<FxHashSet<usize>>>>,
    contacts: OnceLock<Contacts>,
}

/// One way to read an object.
pub(crate) struct Reading {
    pub object: usize,
    pub links: Vec<Link>,
    /// What the object turns out to be, if it is more than was known.
    pub kind: Option<(String, Form)>,
    pub cost: f64,
}

/// How many relations with one of these names should lead to an object.
pub(crate) struct Wish {
    pub object: usize,
    pub names: Vec<String>,
    pub quota: Quota,
}

/// The readings that take part in one pass, and which of them are chosen.
pub(crate) struct Contest {
    /// For each object that has readings, the cheapest of them. Its position here is its item.
    pub shortlists: Vec<Vec<Reading>>,
    pub chosen: Vec<usize>,
    items: Vec<Vec<Alternative>>,
    quotas: Vec<Quota>,
}

impl Contest {
    pub fn cost(&self) -> f64 {
        choice::total(&self.items, &self.quotas, &self.chosen)
    }

    /// The small ways to choose otherwise, which leave the `fixed` items alone.
    pub fn changes(&self, fixed: &[usize]) -> Vec<Change> {
        choice::changes(&self.items, &self.quotas, &self.chosen, fixed)
    }
}

impl Reading {
    pub fn bytes(&self) -> usize {
        let names = self.links.iter().map(|(name, _)| &**name).chain(self.kind.as_ref().map(|(kind, _)| &**kind));
        size_of::<Reading>() + names.map(text_bytes).sum::<usize>()
    }
}

impl Wish {
    pub fn bytes(&self) -> usize {
        size_of::<Wish>() + self.names.iter().map(|name| text_bytes(name)).sum::<usize>()
    }
}

impl Board {
    /// Until [`Board::classify`], every object is an ornament.
    pub fn new(scene: &Scene) -> Board {
        let mut objects = scene.objects.clone();
        let corners = |object: &Object| [object.rect.top, object.rect.left, object.rect.bottom, object.rect.right];
        objects.sort_by(|a, b| {
            let by_place = corners(a).partial_cmp(&corners(b)).unwrap_or(std::cmp::Ordering::Equal);
            by_place.then_with(|| (a.label(), &a.text, &a.id).cmp(&(b.label(), &b.text, &b.id)))
        });
        let figures = objects.iter().map(|object| Figure::new(object, "unknown".into(), Form::Ornament)).collect();
        Board::with(objects, figures, Relations::new(scene.objects.len()))
    }

    pub(super) fn with(objects: Vec<Object>, figures: Vec<Figure>, relations: Relations) -> Board {
        Board {
            sheet: Sheet::new(&objects, figures),
            relations,
            positions: objects.iter().enumerate().map(|(at, object)| (object.id.clone(), at)).collect(),
            closers: Mutex::default(),
            contacts: OnceLock::new(),
            objects,
        }
    }

    pub fn position(&self, id: &str) -> Option<usize> {
        self.positions.get(id).copied()
    }

    /// Gives each object, in order, its kind and form.
    pub fn classify(&mut self, kinds: Vec<(String, Form)>) {
        let figures = self.objects.iter().zip(kinds).map(|(object, (kind, form))| Figure::new(object, kind, form));
        self.sheet = Sheet::new(&self.objects, figures.collect());
    }

    /// The most that [`Board::contest`] needs, to pair each link with the names that are wished of its target.
    pub fn bytes_to_settle(&self, readings: &[Reading], wishes: &[Wish]) -> usize {
        let mut wished = vec![0; self.objects.len()];
        wishes.iter().for_each(|wish| wished[wish.object] += wish.names.len().max(1) * size_of::<usize>());
        let links = readings.iter().flat_map(|reading| &reading.links);
        links.map(|&(_, target)| wished[target]).fold(0, usize::saturating_add)
    }

    /// Chooses one reading for each object that has any, so that the costs and the fines together are least.
    pub fn contest(&self, mut readings: Vec<Reading>, wishes: Vec<Wish>) -> Contest {
        let mut wished: Vec<Vec<(usize, Vec<String>)>> = vec![Vec::new(); self.objects.len()];
        let mut quotas = Vec::new();
        for Wish { object, names, quota } in wishes {
            wished[object].push((quotas.len(), names));
            quotas.push(quota);
        }
        let alternative = |reading: &Reading| {
            let counted = reading.links.iter().flat_map(|(name, target)| {
                wished[*target].iter().filter(|(_, names)| names.iter().any(|known| **known == **name))
            });
            Alternative { cost: reading.cost, quotas: counted.map(|&(quota, _)| quota).collect() }
        };
        readings.sort_by(|a, b| a.object.cmp(&b.object).then(a.cost.total_cmp(&b.cost)));
        let shortlists = cheapest_distinct(readings);
        let items: Vec<Vec<_>> = shortlists.iter().map(|list| list.iter().map(alternative).collect()).collect();
        Contest { chosen: choice::choose(&items, &quotas), shortlists, items, quotas }
    }

    /// Adds what a pass has chosen.
    pub fn settle(&mut self, contest: &Contest) {
        for (list, &chosen) in contest.shortlists.iter().zip(&contest.chosen) {
            let Reading { object, links, kind, .. } = &list[chosen];
            links.iter().for_each(|link| self.relations.add(*object, link.clone()));
            let (Some((kind, form)), figure) = (kind, &mut self.sheet.figures[*object]) else { continue };
            if form.role() == figure.form.role() || *form == Form::Ornament {
                (figure.kind, figure.form) = (kind.clone(), *form);
            } else {
                *figure = Figure::new(&self.objects[*object], kind.clone(), *form);
            }
        }
        self.closers = Mutex::default();
    }

    pub fn contacts(&self) -> &Contacts {
        self.contacts.get_or_init(|| Contacts::new(&self.objects, |id| self.position(id)))
    }

    /// Whether two arrows are of one kind.
    pub fn is_like(&self, arrow: usize) -> impl Fn(usize) -> bool {
        move |other| self.sheet.figures[other].kind == self.sheet.figures[arrow].kind
    }

    /// The arrows of the same kind as `arrow` that close a loop of such arrows.
    pub fn loop_closers(&self, arrow: usize) -> Arc<FxHashSet<usize>> {
        let mut closers = self.closers.lock().unwrap_or_else(PoisonError::into_inner);
        let find = || Arc::new(self.relations.loop_closers(self.is_like(arrow)));
        closers.entry(self.sheet.figures[arrow].kind.clone()).or_insert_with(find).clone()
    }
}

/// The shortlist of each object, from readings that are sorted by object and cost.
fn cheapest_distinct(sorted: Vec<Reading>) -> Vec<Vec<Reading>> {
    let mut lists: Vec<Vec<Reading>> = Vec::new();
    for reading in sorted {
        let differs = |known: &Reading| known.links != reading.links || known.kind != reading.kind;
        match lists.last_mut().filter(|kept| kept[0].object == reading.object) {
            Some(kept) if kept.len() < MOST_READINGS && kept.iter().all(differs) => kept.push(reading),
            Some(_) => {}
            None => lists.push(vec![reading]),
        }
    }
    lists
}
