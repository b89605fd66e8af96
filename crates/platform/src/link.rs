//! Messages between two programs that share no memory.

use std::any::Any;
use std::cell::RefCell;
use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// A value is kept while one of this many messages mentions it.
const REMEMBERED_MESSAGES: usize = 8;

/// One end of a conversation. A [`shared`](crate::shared) value crosses it once, and after that only its number does.
/// So a message costs what has changed, and what has not changed comes back as the very `Arc` that was sent.
///
/// Both ends must see every message, in the same order. After an error, both must be replaced.
#[derive(Default)]
pub struct Link {
    values: HashMap<u64, Value>,
    numbers: HashMap<usize, u64>,
    next: u64,
    /// What each of the last messages mentioned outside any other shared value.
    recent: VecDeque<Vec<u64>>,
    /// What has been mentioned so far by the message, and by each value in it that is still being written or read.
    open: Vec<Vec<u64>>,
}

struct Value {
    own: Arc<dyn Any + Send + Sync>,
    children: Vec<u64>,
}

thread_local! {
    /// Serde passes no context, so the link waits here while it is at work.
    static ACTIVE: RefCell<Option<Link>> = const { RefCell::new(None) };
}

/// `None` if no link is at work on this thread.
pub(crate) fn with_active<T>(action: impl FnOnce(&mut Link) -> T) -> Option<T> {
    ACTIVE.with_borrow_mut(|link| link.as_mut().map(action))
}

fn address<T: ?Sized>(value: &Arc<T>) -> usize {
    Arc::as_ptr(value).cast::<()>().addr()
}

impl Link {
    /// The bytes of a message, for the other end's [`Self::decode`]. On failure, says why.
    pub fn encode(&mut self, message: &impl Serialize) -> Result<Vec<u8>, String> {
        // With the fields' names, since some are left out when they are empty.
        self.during(|| rmp_serde::to_vec_named(message).map_err(|error| error.to_string()))
    }

    /// Reads what the other end encoded. On failure, says why.
    pub fn decode<T: DeserializeOwned>(&mut self, bytes: &[u8]) -> Result<T, String> {
        self.during(|| rmp_serde::from_slice(bytes).map_err(|error| error.to_string()))
    }

    fn during<T>(&mut self, work: impl FnOnce() -> T) -> T {
        self.open = vec![Vec::new()];
        ACTIVE.set(Some(std::mem::take(self)));
        let result = work();
        *self = ACTIVE.take().unwrap_or_default();
        self.recent.truncate(REMEMBERED_MESSAGES - 1);
        self.recent.push_front(self.open.pop().unwrap_or_default());
        self.forget_unmentioned();
        result
    }

    fn forget_unmentioned(&mut self) {
        let (mut kept, mut waiting) = (HashSet::new(), Vec::from_iter(self.recent.iter().flatten().copied()));
        while let Some(number) = waiting.pop() {
            if kept.insert(number) {
                waiting.extend(self.values.get(&number).into_iter().flat_map(|value| &value.children));
            }
        }
        self.values.retain(|number, _| kept.contains(number));
        self.numbers.retain(|_, number| kept.contains(number));
    }

    pub(crate) fn number_of<T>(&self, value: &Arc<T>) -> Option<u64> {
        self.numbers.get(&address(value)).copied()
    }

    pub(crate) fn value<T: Any + Send + Sync>(&self, number: u64) -> Option<Arc<T>> {
        self.values.get(&number)?.own.clone().downcast().ok()
    }

    pub(crate) fn mention(&mut self, number: u64) {
        self.open.last_mut().into_iter().for_each(|mentioned| mentioned.push(number));
    }

    /// Before a new value is written or read.
    pub(crate) fn begin_value(&mut self) {
        self.open.push(Vec::new());
    }

    /// After it. Both ends number the new values alike, in the order in which they end.
    pub(crate) fn end_value(&mut self, own: Arc<dyn Any + Send + Sync>) {
        let (number, children) = (self.next, self.open.pop().unwrap_or_default());
        self.next += 1;
        self.numbers.insert(address(&own), number);
        self.values.insert(number, Value { own, children });
        self.mention(number);
    }
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;

    #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
    struct Tree {
        load: Vec<u32>,
        #[serde(with = "crate::shared")]
        branches: Vec<Arc<Tree>>,
    }

    fn tree(load: u32, branches: &[Arc<Tree>]) -> Tree {
        Tree { load: (0..load).collect(), branches: branches.to_vec() }
    }

    /// What arrives, and how many bytes it took.
    fn send(from: &mut Link, to: &mut Link, message: &Tree) -> (Tree, usize) {
        let bytes = from.encode(message).unwrap();
        (to.decode(&bytes).unwrap(), bytes.len())
    }

    #[test]
    fn what_is_not_changed_crosses_once_and_comes_back_as_itself() {
        let (mut page, mut worker, leaf) = (Link::default(), Link::default(), Arc::new(tree(1000, &[])));
        let sent = tree(0, &[Arc::new(tree(0, &[leaf.clone(), leaf.clone()]))]);
        let (mut arrived, first_size) = send(&mut page, &mut worker, &sent);
        assert_eq!(arrived, sent);
        // Only its parent is mentioned for a long while, and the leaf must not be forgotten.
        for _ in 0..3 * REMEMBERED_MESSAGES {
            let size;
            (arrived, size) = send(&mut page, &mut worker, &sent);
            assert!(size * 20 < first_size);
        }
        let changed = tree(0, &[Arc::new(tree(1, &arrived.branches[0].branches))]);
        let (back, _) = send(&mut worker, &mut page, &changed);
        assert_eq!(back, changed);
        assert!(back.branches[0].branches.iter().all(|own| Arc::ptr_eq(own, &leaf)));
    }

    #[test]
    fn what_is_no_longer_mentioned_is_let_go_and_can_be_sent_again() {
        let (mut page, mut worker, leaf) = (Link::default(), Link::default(), Arc::new(tree(9, &[])));
        let sent = tree(0, std::slice::from_ref(&leaf));
        let copy = Arc::downgrade(&send(&mut page, &mut worker, &sent).0.branches[0]);
        assert_eq!(copy.strong_count(), 1);
        (0..REMEMBERED_MESSAGES).for_each(|_| _ = send(&mut worker, &mut page, &tree(0, &[])));
        assert_eq!((copy.strong_count(), Arc::strong_count(&leaf)), (0, 2));
        assert_eq!(send(&mut page, &mut worker, &sent).0, sent);
    }

    #[test]
    fn a_number_from_another_conversation_is_an_error() {
        let (mut page, sent) = (Link::default(), tree(0, &[Arc::new(tree(1, &[]))]));
        page.encode(&sent).unwrap();
        assert!(Link::default().decode::<Tree>(&page.encode(&sent).unwrap()).is_err());
    }
}
