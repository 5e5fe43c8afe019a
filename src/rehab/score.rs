//! How an exercise is going.

/// An exercise's count of its targets, raises or beats.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Score {
    pub title: String,
    pub hits: usize,
    pub misses: usize,
    pub total: usize,
}

impl Score {
    /// Also the number, from 0, of the one that is being tried.
    pub fn done(&self) -> usize {
        self.hits + self.misses
    }

    pub fn is_complete(&self) -> bool {
        self.done() == self.total
    }
}

impl std::fmt::Display for Score {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}: {} of {}", self.title, self.hits, self.total)?;
        if self.misses > 0 { write!(out, ", {} missed", self.misses) } else { Ok(()) }
    }
}
