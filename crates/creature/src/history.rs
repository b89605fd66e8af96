use std::collections::VecDeque;

/// Older steps are forgotten. A step that moves a part holds a copy of its surface.
const MOST_STEPS: usize = 500;

/// The states before and after the present one.
#[derive(Debug)]
pub struct History<T> {
    past: VecDeque<T>,
    future: Vec<T>,
}

impl<T> Default for History<T> {
    fn default() -> Self {
        Self { past: VecDeque::new(), future: Vec::new() }
    }
}

impl<T> History<T> {
    /// Notes that the state has just been changed from `before`.
    pub fn record(&mut self, before: T) {
        if self.past.len() == MOST_STEPS {
            self.past.pop_front();
        }
        self.past.push_back(before);
        self.future.clear();
    }

    /// The state to show instead of `present`, if there is an earlier one.
    pub fn undo(&mut self, present: T) -> Option<T> {
        self.past.pop_back().inspect(|_| self.future.push(present))
    }

    pub fn redo(&mut self, present: T) -> Option<T> {
        self.future.pop().inspect(|_| self.past.push_back(present))
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }
}
