//! Rayon's names for the standard library's iterators.
//!
//! `fold` and `reduce` cannot be offered, because [`Iterator`] has those names with other arguments.

/// Runs one closure and then the other.
pub fn join<A, B>(first: impl FnOnce() -> A, second: impl FnOnce() -> B) -> (A, B) {
    (first(), second())
}

/// One.
pub fn current_num_threads() -> usize {
    1
}

/// The traits, for a glob import. Each method does what rayon's of that name does.
#[expect(missing_docs, reason = "rayon documents them")]
pub mod prelude {
    use std::cmp::Ordering;
    use std::slice;

    pub trait IntoParallelIterator: IntoIterator + Sized {
        fn into_par_iter(self) -> Self::IntoIter {
            self.into_iter()
        }
    }

    impl<I: IntoIterator> IntoParallelIterator for I {}

    pub trait ParallelIterator: Iterator + Sized {
        fn with_min_len(self, _: usize) -> Self {
            self
        }

        fn with_max_len(self, _: usize) -> Self {
            self
        }

        fn flat_map_iter<U: IntoIterator>(self, map: impl Fn(Self::Item) -> U) -> impl Iterator<Item = U::Item> {
            self.flat_map(map)
        }

        fn flatten_iter(self) -> std::iter::Flatten<Self>
        where
            Self::Item: IntoIterator,
        {
            self.flatten()
        }

        fn map_init<S, R>(
            self,
            init: impl Fn() -> S,
            map: impl Fn(&mut S, Self::Item) -> R,
        ) -> impl Iterator<Item = R> {
            let mut state = init();
            self.map(move |item| map(&mut state, item))
        }

        fn for_each_init<S>(self, init: impl Fn() -> S, visit: impl Fn(&mut S, Self::Item)) {
            self.map_init(init, visit).for_each(drop);
        }

        fn unzip_into_vecs<A, B>(self, left: &mut Vec<A>, right: &mut Vec<B>)
        where
            Self: Iterator<Item = (A, B)>,
        {
            (*left, *right) = self.unzip();
        }
    }

    impl<I: Iterator> ParallelIterator for I {}

    pub trait ParallelExtend<T>: Extend<T> {
        fn par_extend(&mut self, items: impl IntoIterator<Item = T>) {
            self.extend(items);
        }
    }

    impl<T, C: Extend<T>> ParallelExtend<T> for C {}

    pub trait ParallelSlice<T>: AsRef<[T]> + AsMut<[T]> {
        fn par_iter(&self) -> slice::Iter<'_, T> {
            self.as_ref().iter()
        }

        fn par_iter_mut(&mut self) -> slice::IterMut<'_, T> {
            self.as_mut().iter_mut()
        }

        fn par_chunks(&self, length: usize) -> slice::Chunks<'_, T> {
            self.as_ref().chunks(length)
        }

        fn par_chunks_mut(&mut self, length: usize) -> slice::ChunksMut<'_, T> {
            self.as_mut().chunks_mut(length)
        }

        fn par_chunk_by<F: FnMut(&T, &T) -> bool>(&self, together: F) -> slice::ChunkBy<'_, T, F> {
            self.as_ref().chunk_by(together)
        }

        fn par_chunk_by_mut<F: FnMut(&T, &T) -> bool>(&mut self, together: F) -> slice::ChunkByMut<'_, T, F> {
            self.as_mut().chunk_by_mut(together)
        }

        fn par_sort_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
            self.as_mut().sort_by_key(key);
        }

        fn par_sort_unstable(&mut self)
        where
            T: Ord,
        {
            self.as_mut().sort_unstable();
        }

        fn par_sort_unstable_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
            self.as_mut().sort_unstable_by(compare);
        }

        fn par_sort_unstable_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
            self.as_mut().sort_unstable_by_key(key);
        }
    }

    impl<T> ParallelSlice<T> for [T] {}
}
