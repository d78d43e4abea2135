//! One set of clauses, with what has been learnt and fixed under it.
//!
//! Invariant: a clause is watched by its first two literals.

use super::Lit;
use super::lit::Value;

/// Learnt clauses that span at most this many decision levels are kept for good.
const GLUE: usize = 2;
const FIRST_LEARNT_LIMIT: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClauseRef(pub u32);

#[derive(Clone, Copy)]
pub struct Watch {
    /// Another literal of the clause; while it is true the clause needs no visit.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

/// Clauses end to end, each after a header of its length, glue and time of last use.
#[derive(Clone, Default)]
pub struct Arena(Vec<Lit>);

impl Arena {
    const HEADER: usize = 3;

    #[inline(always)]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        let at = clause.0 as usize;
        &self.0[at + Self::HEADER..][..self.0[at].index()]
    }

    #[inline(always)]
    pub fn lits_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let at = clause.0 as usize;
        let length = self.0[at].index();
        &mut self.0[at + Self::HEADER..][..length]
    }

    fn glue(&self, clause: ClauseRef) -> usize {
        self.0[clause.0 as usize + 1].index()
    }

    fn last_use(&self, clause: ClauseRef) -> usize {
        self.0[clause.0 as usize + 2].index()
    }

    fn push(&mut self, lits: &[Lit], glue: usize, now: usize) -> ClauseRef {
        assert!(self.0.len() < 1 << 31, "the clauses have outgrown the solver");
        let clause = ClauseRef(self.0.len() as u32);
        self.0.extend([lits.len(), glue, now].map(Lit::from_index));
        self.0.extend(lits);
        clause
    }

    fn clauses(&self) -> impl Iterator<Item = ClauseRef> {
        let next = |&at: &usize| Some(at + Self::HEADER + self.0.get(at)?.index());
        std::iter::successors(Some(0), next)
            .take_while(|&at| at < self.0.len())
            .map(|at| ClauseRef(at as u32))
    }
}

#[derive(Clone)]
pub struct Context {
    /// By literal. Between queries, only what is fixed in this context is set.
    pub values: Vec<Value>,
    pub arena: Arena,
    /// By literal, an index into `lists`. Most literals are in no clause and share the empty list 0.
    pub list_of: Vec<u32>,
    pub lists: Vec<Vec<Watch>>,
    pub contradictory: bool,
    learnt: usize,
    learnt_limit: usize,
    clock: usize,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            values: vec![Value::False, Value::True],
            arena: Arena::default(),
            list_of: vec![0; 2],
            lists: vec![Vec::new()],
            contradictory: false,
            learnt: 0,
            learnt_limit: FIRST_LEARNT_LIMIT,
            clock: 0,
        }
    }
}

impl Context {
    pub fn grow(&mut self, vars: usize) {
        self.values.resize(2 * vars, Value::Unset);
        self.list_of.resize(2 * vars, 0);
    }

    /// Stores a clause of two or more literals. A given clause has glue 0.
    pub fn attach(&mut self, lits: &[Lit], glue: usize) -> ClauseRef {
        self.clock += 1;
        self.store(lits, glue, self.clock)
    }

    fn store(&mut self, lits: &[Lit], glue: usize, last_use: usize) -> ClauseRef {
        let clause = self.arena.push(lits, glue, last_use);
        self.learnt += usize::from(glue > GLUE);
        self.watch(lits[0], Watch { blocker: lits[1], clause });
        self.watch(lits[1], Watch { blocker: lits[0], clause });
        clause
    }

    /// Asks for a visit when `lit` becomes false.
    #[inline(always)]
    pub fn watch(&mut self, lit: Lit, watch: Watch) {
        let list = &mut self.list_of[lit.index()];
        if *list == 0 {
            *list = self.lists.len() as u32;
            self.lists.push(Vec::new());
        }
        self.lists[*list as usize].push(watch);
    }

    pub fn note_use(&mut self, clause: ClauseRef) {
        self.arena.0[clause.0 as usize + 2] = Lit::from_index(self.clock);
    }

    pub fn is_crowded(&self) -> bool {
        // Reducing rebuilds every clause, so a large context must wait for more to gain.
        self.learnt > self.learnt_limit + self.lists.len() / 16
    }

    /// Forgets the less useful half of the learnt clauses. Only fixed values may be set.
    pub fn reduce(&mut self, hard_query: bool) {
        let old = std::mem::take(&mut self.arena);
        let worth =
            |clause| old.last_use(clause) as i64 - (old.glue(clause).min(12) * self.learnt_limit / 8) as i64;
        let mut worths: Vec<i64> =
            old.clauses().filter(|&clause| old.glue(clause) > GLUE).map(worth).collect();
        let middle = worths.len() / 2;
        let bar = *worths.select_nth_unstable(middle).1;
        let kept: Vec<_> =
            old.clauses().filter(|&clause| old.glue(clause) <= GLUE || worth(clause) > bar).collect();
        self.lists.iter_mut().for_each(Vec::clear);
        self.learnt = 0;
        self.learnt_limit += if hard_query { 1000 } else { 10 };
        let mut lits = Vec::new();
        for clause in kept {
            if old.lits(clause).iter().all(|lit| self.values[lit.index()] != Value::True) {
                lits.clear();
                lits.extend(old.lits(clause).iter().filter(|lit| self.values[lit.index()] == Value::Unset));
                self.store(&lits, old.glue(clause), old.last_use(clause));
            }
        }
    }
}
