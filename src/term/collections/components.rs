//! The cycles of a directed graph: its strongly connected components, by Gabow's path-based search.

/// What a vertex on no cycle gets.
pub const NO_CYCLE: u32 = u32::MAX;

/// For each of `count` vertices that is reached from `roots` and lies on a cycle, a number that it shares with the
/// others of its component.
pub fn cycles<I: IntoIterator<Item = u32>>(count: usize, roots: &[u32], successors: impl Fn(u32) -> I) -> Vec<u32> {
    const UNSEEN: u32 = u32::MAX;
    const CLOSED: u32 = u32::MAX - 1;
    let (mut cycles, mut places) = (vec![NO_CYCLE; count], vec![UNSEEN; count]);
    // The vertices whose component is still open, and where the components so far start among them.
    let (mut open, mut starts) = (Vec::<u32>::new(), Vec::<u32>::new());
    let mut tasks: Vec<(u32, bool)> = roots.iter().map(|&root| (root, false)).collect();
    while let Some((vertex, is_return)) = tasks.pop() {
        let place = places[vertex as usize];
        if is_return {
            if starts.pop_if(|start| *start == place).is_some() {
                let is_cycle =
                    open.len() > place as usize + 1 || successors(vertex).into_iter().any(|next| next == vertex);
                for member in open.drain(place as usize..) {
                    places[member as usize] = CLOSED;
                    cycles[member as usize] = if is_cycle { vertex } else { NO_CYCLE };
                }
            }
        } else if place == UNSEEN {
            places[vertex as usize] = open.len() as u32;
            starts.push(open.len() as u32);
            open.push(vertex);
            tasks.push((vertex, true));
            let unclosed = successors(vertex).into_iter().filter(|&next| places[next as usize] != CLOSED);
            tasks.extend(unclosed.map(|next| (next, false)));
        } else if place != CLOSED {
            starts.truncate(starts.partition_point(|&start| start <= place));
        }
    }
    cycles
}
