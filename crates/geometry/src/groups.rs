/// Things, by their numbers, sorted into groups that can be joined: a union-find.
pub struct Groups(Vec<usize>);

impl Groups {
    /// Each thing on its own.
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    /// The lowest number in a thing's group.
    pub fn leader(&mut self, mut thing: usize) -> usize {
        while self.0[thing] != thing {
            self.0[thing] = self.0[self.0[thing]];
            thing = self.0[thing];
        }
        thing
    }

    /// False if the two were in one group already.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.leader(a), self.leader(b));
        self.0[a.max(b)] = a.min(b);
        a != b
    }

    pub(crate) fn join_corners(&mut self, triangle: [u32; 3]) {
        let leaders = triangle.map(|vertex| self.leader(vertex as usize));
        let lowest = leaders[0].min(leaders[1]).min(leaders[2]);
        leaders.into_iter().chain(triangle.map(|vertex| vertex as usize)).for_each(|thing| self.0[thing] = lowest);
    }

    /// For each thing, its group's number, in order of their first things; and how many there are.
    pub fn labels(mut self) -> (Vec<usize>, usize) {
        let (mut labels, mut count) = (vec![0; self.0.len()], 0);
        for thing in 0..labels.len() {
            let leader = self.leader(thing);
            labels[thing] = if leader == thing { count } else { labels[leader] };
            count += usize::from(leader == thing);
        }
        (labels, count)
    }
}
