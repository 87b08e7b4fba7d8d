//! The links that one attempt at a parse may use.
//!
//! A set of n objects has 2^n covers. What keeps a chart small is that few links are likely, and that a constituent
//! may not leave behind an object which nothing else could reach.

use super::links::Links;
use super::rivals::Rivals;
use super::space::Space;
use crate::code::rules::Tolerance;
use crate::notation::ink::lattice::Lattice;
use crate::notation::learn::links::{FAR, Link};
use crate::term::cover::Cover;

/// A link of a rival that costs no more than this above the best is no second choice.
const LIKELY: f32 = 1.5;

#[derive(Default)]
pub(crate) struct Prospects {
    leaving: Vec<Vec<Link>>,
    reaching: Vec<Vec<Link>>,
    loose: Cover,
    start_costs: Vec<f32>,
}

impl Prospects {
    pub fn new(space: &Space, links: &Links, tolerance: Tolerance) -> Prospects {
        let (objects, is_open) = (space.objects().len(), |link: &Link| link.cost < tolerance.dearest);
        match (links, space.rivals()) {
            (Links::OfRivals(links, reached), Some(Rivals { lattice, .. })) => {
                let is_favoured = |link: &Link| [link.from, link.to].iter().all(|&at| lattice.groups[at].is_favoured);
                let (favoured, others) = links.iter().copied().filter(is_open).partition(is_favoured);
                let mut prospects = Prospects::among(favoured, objects, tolerance, |at| lattice.groups[at].is_favoured);
                prospects.start_costs = reached.iter().map(start_cost).collect();
                prospects.add_rivals(others, lattice, tolerance);
                prospects
            }
            (Links::OfObjects(judgement), _) => {
                Prospects::among(judgement.links().filter(is_open).collect(), objects, tolerance, |_| true)
            }
            (Links::OfRivals(..), None) => Prospects::default(),
        }
    }

    /// Those among objects that do not compete.
    fn among(mut links: Vec<Link>, objects: usize, tolerance: Tolerance, counts: impl Fn(usize) -> bool) -> Prospects {
        let Tolerance { margin, alternatives, loose, .. } = tolerance;
        let (mut cheapest, mut reached) = (vec![FAR; objects], vec![0.0_f32; objects]);
        for link in &links {
            cheapest[link.to] = cheapest[link.to].min(link.cost);
            reached[link.to] += (-link.cost).exp();
        }
        let (mut leaving, mut reaching) = (vec![Vec::new(); objects], vec![Vec::new(); objects]);
        let regret = |link: &Link| link.cost - cheapest[link.to];
        links.sort_by(|a, b| regret(a).total_cmp(&regret(b)));
        links.truncate(links.partition_point(|link| regret(link) == 0.0) + alternatives + objects / 8);
        for link in links.into_iter().take_while(|link| regret(link) < margin) {
            leaving[link.from].push(link);
            reaching[link.to].push(link);
        }
        let start_costs = reached.iter().map(start_cost).collect();
        let mut prospects = Prospects { leaving, reaching, loose: Cover::default(), start_costs };
        let mut doubts: Vec<(f32, usize)> = (0..objects).map(|object| (prospects.doubt(object), object)).collect();
        doubts.retain(|&(doubt, object)| counts(object) && doubt > (-margin).exp());
        doubts.sort_by(|a, b| b.0.total_cmp(&a.0));
        prospects.loose = doubts.into_iter().take(loose).map(|(_, object)| object).collect();
        prospects
    }

    /// Opens the best links to and from each rival, and as many second choices as the favoured groups have.
    fn add_rivals(&mut self, links: Vec<Link>, lattice: &Lattice, tolerance: Tolerance) {
        let mut cheapest = vec![FAR; lattice.groups.len()];
        for link in links.iter().chain(self.reaching.iter().flatten()) {
            cheapest[link.to] = cheapest[link.to].min(link.cost);
        }
        let (mut open, mut doubtful): (Vec<Link>, Vec<Link>) =
            links.into_iter().partition(|link| link.cost < cheapest[link.to] + LIKELY);
        let regret = |link: &Link| {
            link.cost - cheapest[link.to] + lattice.groups[link.from].regret.max(lattice.groups[link.to].regret) as f32
        };
        doubtful.retain(|link| regret(link) < tolerance.margin + LIKELY);
        doubtful.sort_by(|a, b| regret(a).total_cmp(&regret(b)));
        open.extend(doubtful.into_iter().take(tolerance.alternatives));
        for link in open {
            self.leaving[link.from].push(link);
            self.reaching[link.to].push(link);
        }
        let may_start = |&at: &usize| !lattice.groups[at].is_favoured && self.start_costs[at] < LIKELY;
        self.loose = self.loose.union(&(0..lattice.groups.len()).filter(may_start).collect());
    }

    /// The cost of an object's best link, with more added if another object has a better claim to that place.
    fn doubt(&self, object: usize) -> f32 {
        let has_rival = |link: &Link| {
            let beats = |other: &Link| other.relation == link.relation && (other.cost, other.to) < (link.cost, link.to);
            self.leaving[link.from].iter().any(beats)
        };
        self.reaching[object].iter().map(|link| link.cost + f32::from(has_rival(link))).fold(FAR, f32::min)
    }

    pub fn targets(&self, from: usize, relation: usize) -> impl Iterator<Item = usize> {
        self.leaving[from].iter().filter(move |link| link.relation == relation).map(|link| link.to)
    }

    pub fn start_cost(&self, object: usize) -> f32 {
        self.start_costs[object]
    }

    /// Whether every object outside `cover` can do without the links of these relations from inside it.
    pub fn is_apart(&self, cover: &Cover, relations: &[usize]) -> bool {
        let is_cut = |link: &Link| cover.contains(link.from) && relations.contains(&link.relation);
        let is_stranded = |object: usize| {
            !cover.contains(object) && !self.loose.contains(object) && self.reaching[object].iter().all(is_cut)
        };
        !cover.iter().flat_map(|object| &self.leaving[object]).any(|link| is_stranded(link.to))
    }

    /// The same for a cover of strokes: whether each stroke outside it still has some group that can be reached.
    pub fn leaves_room(&self, rivals: &Rivals, cover: &Cover, relations: &[usize]) -> bool {
        let is_gone = |group: usize| !rivals.covers[group].is_disjoint(cover);
        let is_cut = |link: &Link| is_gone(link.from) && relations.contains(&link.relation);
        let is_lost =
            |&group: &usize| is_gone(group) || !self.loose.contains(group) && self.reaching[group].iter().all(is_cut);
        let strokes = |group: usize| &rivals.lattice.groups[group].strokes;
        let starting = |stroke: usize| rivals.holders[stroke].iter().filter(move |&&group| strokes(group)[0] == stroke);
        let targets = cover.iter().flat_map(starting).flat_map(|&group| &self.leaving[group]).map(|link| link.to);
        let mut outside = targets.flat_map(strokes).filter(|&&stroke| !cover.contains(stroke));
        !outside.any(|&stroke| rivals.holders[stroke].iter().all(is_lost))
    }
}

fn start_cost(reached: &f32) -> f32 {
    -(1.0 - reached).max(1e-3).ln()
}
