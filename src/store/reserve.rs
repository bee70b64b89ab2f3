//! Room that is set aside on a data directory's disk, so that deleting works when the disk is full.
//!
//! A deletion is a write to the catalogue's log, and needs room before it frees any. So a file holds some back. It is
//! given up in slices to the writes that may draw on it, and no other write is taken until it is whole again.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tokio::sync::Mutex;

use super::blobs::off_thread;
use super::{Storage, StoreError, StoreResult};

const FILE: &str = "reserve";

/// Twice what SQLite's log holds between checkpoints: half lets the catalogue take the log in, and half is for
/// the deletions themselves.
const LARGEST: u64 = 8 << 20;

/// A tiny disk gives no more than one part in this many.
const PARTS_OF_DISK: u64 = 4;

/// Whatever filled the disk may take what a deletion leaves over, so little is given up at a time.
const SLICES: u64 = 32;

/// Twice the size of the index that SQLite keeps of its log.
const ROOM_TO_OPEN: u64 = 64 << 10;

/// The room that a write may take.
#[derive(Clone, Copy)]
pub(super) enum Room {
    /// What the disk has beside the reserve.
    Free,
    Reserve,
}

pub(super) struct Reserve {
    path: PathBuf,
    size: u64,
    /// Keeps this process from filling the file with the room that it has just given to a deletion.
    turn: Mutex<()>,
}

impl Reserve {
    pub fn in_directory(directory: &Path) -> Self {
        let size = fs4::total_space(directory).map_or(LARGEST, |disk| LARGEST.min(disk / PARTS_OF_DISK));
        Self { path: directory.join(FILE), size, turn: Mutex::new(()) }
    }

    fn held(&self) -> u64 {
        self.path.metadata().map_or(0, |metadata| metadata.len())
    }

    /// False if the disk has no room for all of it. Any other failure must not stop the store's writes.
    async fn fill(&self) -> bool {
        let (path, size) = (self.path.clone(), self.size);
        match off_thread(move || grow(&path, size)).await.map_err(StoreError::from) {
            Err(StoreError::Full) => return false,
            Err(error) => tracing::warn!(%error, "the reserve for a full disk cannot be kept"),
            Ok(()) => {}
        }
        true
    }

    /// Even to read, SQLite makes an index of its log and maps it into memory. Where a full disk has blocks smaller than
    /// a page, that gives no error, but kills the process.
    pub fn make_room_to_open(&self) {
        if fs4::available_space(&self.path).is_ok_and(|free| free < ROOM_TO_OPEN) {
            self.give_slice();
        }
    }

    /// False if there is nothing to give.
    fn give_slice(&self) -> bool {
        let held = self.held();
        let shorten = |file: File| file.set_len(held.saturating_sub(self.size.div_ceil(SLICES)));
        held > 0 && File::options().write(true).open(&self.path).and_then(shorten).is_ok()
    }
}

fn grow(path: &Path, size: u64) -> io::Result<()> {
    let mut file = File::options().write(true).create(true).truncate(false).open(path)?;
    let mut held = file.seek(SeekFrom::End(0))?;
    // Zeros would take no room on a file system that compresses.
    let mut noise = vec![0; size.div_ceil(SLICES) as usize];
    fastrand::fill(&mut noise);
    while held < size {
        let slice = &noise[..noise.len().min((size - held) as usize)];
        file.write_all(slice)?;
        held += slice.len() as u64;
    }
    Ok(())
}

impl Storage {
    /// Runs a write. If it finds the disk full, it is run again with such room as can be made for it.
    pub(super) async fn with_room<T, Writing>(&self, room: Room, write: impl Fn() -> Writing) -> StoreResult<T>
    where
        Writing: Future<Output = StoreResult<T>>,
    {
        let Some(reserve) = &self.reserve else { return write().await };
        if let Room::Free = room {
            self.fill_reserve().await?;
        }
        match write().await {
            Err(StoreError::Full) => {}
            done => return done,
        }
        let _turn = reserve.turn.lock().await;
        self.database.empty_log().await;
        if let Room::Reserve = room {
            // Counted, since another process may be filling the reserve meanwhile.
            for _ in 0..SLICES {
                match write().await {
                    Err(StoreError::Full) if reserve.give_slice() => {}
                    done => return done,
                }
                // A checkpoint keeps the room that it takes even if it fails, so it gets only the first half.
                if reserve.held() >= reserve.size / 2 {
                    self.database.empty_log().await;
                }
            }
        }
        write().await
    }

    pub(super) async fn fill_reserve(&self) -> StoreResult<()> {
        let Some(reserve) = self.reserve.as_ref().filter(|reserve| reserve.held() < reserve.size) else {
            return Ok(());
        };
        let _turn = reserve.turn.lock().await;
        if reserve.fill().await {
            return Ok(());
        }
        // What the reserve gave up is now in the log.
        self.database.empty_log().await;
        if reserve.fill().await { Ok(()) } else { Err(StoreError::Full) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Location;

    /// A write finds the disk full until the reserve has given it so many slices.
    async fn check(room: Room, needs: u64, succeeds: bool, slices_given: u64) {
        let folder = tempfile::tempdir().unwrap();
        let storage = Storage::open(&Location::Directory(folder.path().into())).await.unwrap();
        let given = || SLICES - folder.path().join(FILE).metadata().unwrap().len() * SLICES / LARGEST;
        let write = || async { if given() >= needs { Ok(()) } else { Err(StoreError::Full) } };
        assert_eq!((storage.with_room(room, write).await.is_ok(), given()), (succeeds, slices_given));
        storage.with_room(Room::Free, || async { Ok(()) }).await.unwrap();
        assert_eq!(given(), 0);
    }

    #[tokio::test]
    async fn a_deletion_alone_draws_on_the_reserve_and_the_next_write_fills_it() {
        check(Room::Reserve, 0, true, 0).await;
        check(Room::Reserve, 3, true, 3).await;
        check(Room::Reserve, SLICES, true, SLICES).await;
        check(Room::Reserve, SLICES + 1, false, SLICES).await;
        check(Room::Free, 1, false, 0).await;
    }
}
