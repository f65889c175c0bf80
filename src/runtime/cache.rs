//! A small cache, shared among threads, that forgets what was used least recently.

use super::limits::CACHE_ENTRIES;
use super::{Step, Stop};
use std::any::{Any, TypeId};
use std::borrow::Borrow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Locks a cache. A cache is only ever given whole entries, so one left by a panic is still sound.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Cache<K, V>(Mutex<Vec<(K, V)>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Cache(Mutex::new(Vec::new()))
    }
}

impl<K, V: Clone> Cache<K, V> {
    /// The lock is not held while `make` runs, so a long computation blocks no other thread.
    pub fn get_or_make<Q, E>(&self, key: &Q, make: impl FnOnce() -> Result<V, E>) -> Result<V, E>
    where
        Q: PartialEq + ToOwned<Owned = K> + ?Sized,
        K: Borrow<Q>,
    {
        {
            let mut entries = lock(&self.0);
            if let Some(index) = entries.iter().position(|(known, _)| known.borrow() == key) {
                entries[..=index].rotate_right(1);
                return Ok(entries[0].1.clone());
            }
        }
        let value = make()?;
        let mut entries = lock(&self.0);
        entries.truncate(CACHE_ENTRIES - 1);
        entries.insert(0, (key.to_owned(), value.clone()));
        Ok(value)
    }
}

/// Values of any type, by that type and a key.
pub struct Kept<K>(Cache<(TypeId, K), Arc<dyn Any + Send + Sync>>);

impl<K> Default for Kept<K> {
    fn default() -> Self {
        Kept(Cache::default())
    }
}

impl<K: Clone + PartialEq> Kept<K> {
    pub fn get_or_make<T: Any + Send + Sync>(&self, key: K, make: impl FnOnce() -> Step<T>) -> Step<Arc<T>> {
        let value = self.0.get_or_make(&(TypeId::of::<T>(), key), || Step::Ok(Arc::new(make()?)))?;
        value.downcast().map_err(|_| Stop::fault("a kept value has another type"))
    }
}
