//! Sets of integers as sorted runs, for ranges and for the descendants of a sort.

use smallvec::SmallVec;

/// Inclusive runs that neither overlap nor touch, in ascending order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Intervals(SmallVec<[(i64, i64); 2]>);

impl Intervals {
    pub fn range(low: i64, high: i64) -> Intervals {
        Intervals::from_iter([(low, high)])
    }

    pub fn runs(&self) -> &[(i64, i64)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn count(&self) -> u64 {
        self.0.iter().map(|(low, high)| high.abs_diff(*low) + 1).sum()
    }

    pub fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    pub fn iter(&self) -> impl Iterator<Item = i64> + '_ {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }

    #[inline]
    pub fn contains(&self, value: i64) -> bool {
        self.0.get(self.0.partition_point(|run| run.1 < value)).is_some_and(|run| run.0 <= value)
    }

    #[inline]
    pub fn overlaps(&self, other: &Intervals) -> bool {
        let (few, many) =
            if self.0.len() <= other.0.len() { (self.runs(), other.runs()) } else { (other.runs(), self.runs()) };
        few.iter().any(|own| many.get(many.partition_point(|run| run.1 < own.0)).is_some_and(|run| run.0 <= own.1))
    }

    /// Adds a run that starts no lower than the last one does.
    pub fn append(&mut self, low: i64, high: i64) {
        match self.0.last_mut() {
            _ if low > high => {}
            Some(last) if low <= last.1.saturating_add(1) => last.1 = last.1.max(high),
            _ => self.0.push((low, high)),
        }
    }

    pub fn union(&self, other: &Intervals) -> Intervals {
        self.0.iter().chain(&other.0).copied().collect()
    }

    pub fn intersection(&self, other: &Intervals) -> Intervals {
        let (mut common, mut mine, mut theirs) = (Intervals::default(), self.runs(), other.runs());
        while let (Some(a), Some(b)) = (mine.first(), theirs.first()) {
            common.append(a.0.max(b.0), a.1.min(b.1));
            if a.1 < b.1 { mine = &mine[1..] } else { theirs = &theirs[1..] }
        }
        common
    }

    pub fn difference(&self, other: &Intervals) -> Intervals {
        let (mut gaps, mut low) = (Intervals::default(), i64::MIN);
        for run in &other.0 {
            gaps.append(low, run.0.saturating_sub(1));
            low = run.1.saturating_add(1);
        }
        gaps.append(low, i64::MAX);
        self.intersection(&gaps)
    }
}

impl FromIterator<(i64, i64)> for Intervals {
    fn from_iter<I: IntoIterator<Item = (i64, i64)>>(runs: I) -> Intervals {
        let mut runs: SmallVec<[(i64, i64); 8]> = runs.into_iter().collect();
        runs.sort_unstable();
        let mut set = Intervals::default();
        runs.into_iter().for_each(|(low, high)| set.append(low, high));
        set
    }
}
