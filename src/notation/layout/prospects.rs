//! The links that one attempt at a parse may use.
//!
//! A set of n objects has 2^n covers. What keeps a chart small is that few links are likely, and that a constituent
//! may not leave behind an object which nothing else could reach.

use crate::code::rules::Tolerance;
use crate::notation::learn::links::{FAR, Judgement, Link};
use crate::term::cover::Cover;

#[derive(Default)]
pub(crate) struct Prospects {
    leaving: Vec<Vec<Link>>,
    reaching: Vec<Vec<Link>>,
    loose: Cover,
    start_costs: Vec<f32>,
}

impl Prospects {
    pub fn new(judgement: &Judgement, objects: usize, tolerance: Tolerance) -> Prospects {
        let Tolerance { dearest, margin, alternatives, loose } = tolerance;
        let (mut cheapest, mut reached) = (vec![FAR; objects], vec![0.0_f32; objects]);
        let mut links: Vec<Link> = judgement.links().filter(|link| link.cost < dearest).collect();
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
        let start_costs = reached.iter().map(|chance| -(1.0 - chance).max(1e-3).ln()).collect();
        let mut prospects = Prospects { leaving, reaching, loose: Cover::default(), start_costs };
        let mut doubts: Vec<(f32, usize)> = (0..objects).map(|object| (prospects.doubt(object), object)).collect();
        doubts.retain(|&(doubt, _)| doubt > (-margin).exp());
        doubts.sort_by(|a, b| b.0.total_cmp(&a.0));
        prospects.loose = doubts.into_iter().take(loose).map(|(_, object)| object).collect();
        prospects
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
}
