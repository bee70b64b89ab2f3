//! How a reply goes out over HTTP/2, where a peer can keep its connection in good order and yet never read one stream.
//!
//! Such a stream is reset, which frees its call's memory and its place in the queue. No status can say why: it would
//! wait behind the bytes that the peer does not take. A peer that reads nothing at all meets the listener's timeout.

use std::cell::Cell;
use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use http_body::{Frame, SizeHint};
use tokio::time::{Instant, sleep};

/// In bytes: the least that a peer must take within the time allowed, and so about all that a stream can leave behind.
const SLICE: usize = 64 << 10;

/// Streams with a message for each part, which programs work through at their own pace. A peer buffers megabytes of them
/// and asks for more only when it has used up much of that, so for minutes a steady reader looks like one that has stopped.
const LISTINGS: [&str; 3] = [
    "/sidecad.v1.CompareService/CompareMany",
    "/sidecad.v1.QueryService/QueryLibrary",
    "/sidecad.v1.TemplateService/PreviewTeach",
];
/// How many times as long a listing may go unread. It is worked out as it is read, and so holds little meanwhile.
const LISTING_LENIENCE: u32 = 20;

#[derive(Clone, Copy)]
struct Offer {
    since: Instant,
    lenience: u32,
}

tokio::task_local! {
    /// This stream's last slice, while that waits for the peer. None while the stream waits for the daemon.
    static OFFERED: Cell<Option<Offer>>;
}

/// How many times the usual patience the reply to a request for this path gets.
pub fn lenience(path: &str) -> u32 {
    if LISTINGS.contains(&path.strip_prefix("/api").unwrap_or(path)) { LISTING_LENIENCE } else { 1 }
}

/// Runs each of a connection's streams, until it ends or its peer has taken nothing for `patience` times its
/// [`lenience`].
#[derive(Clone)]
pub struct StreamWatcher {
    pub peer: SocketAddr,
    pub patience: Duration,
}

impl<Stream: Future + Send + 'static> hyper::rt::Executor<Stream> for StreamWatcher {
    fn execute(&self, stream: Stream) {
        let Self { peer, patience } = *self;
        tokio::spawn(OFFERED.scope(Cell::new(None), async move {
            tokio::select! {
                biased;
                _ = stream => {}
                () = unread_for(patience) => tracing::info!(%peer, "a reply went unread past --reply-timeout, and is dropped"),
            }
        }));
    }
}

async fn unread_for(patience: Duration) {
    let left = |offer: Offer| patience.saturating_mul(offer.lenience).saturating_sub(offer.since.elapsed());
    loop {
        match OFFERED.with(Cell::get).map(left) {
            Some(Duration::ZERO) => return,
            left => sleep(left.unwrap_or(patience)).await,
        }
    }
}

/// A reply that is handed to the connection a little at a time, so that its progress shows. The slices are copies: one
/// that stays behind in the connection's buffer must not keep a whole message alive.
pub struct Sliced {
    body: Body,
    /// Of the frame at hand.
    rest: Bytes,
    lenience: u32,
}

impl Sliced {
    pub fn new(body: Body, lenience: u32) -> Self {
        Self { body, rest: Bytes::new(), lenience }
    }
}

impl HttpBody for Sliced {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        // HTTP/1.1 has no watcher.
        let note = |offer| _ = OFFERED.try_with(|offered| offered.set(offer));
        note(None);
        if self.rest.is_empty() {
            self.rest = match ready!(Pin::new(&mut self.body).poll_frame(context)) {
                Some(Ok(frame)) if frame.is_data() => frame.into_data().unwrap_or_default(),
                end => return Poll::Ready(end),
            };
        }
        let length = self.rest.len().min(SLICE);
        note(Some(Offer { since: Instant::now(), lenience: self.lenience }));
        Poll::Ready(Some(Ok(Frame::data(Bytes::copy_from_slice(&self.rest.split_to(length))))))
    }

    fn is_end_stream(&self) -> bool {
        self.rest.is_empty() && self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        let length = self.body.size_hint().exact();
        length.map_or_else(SizeHint::new, |length| SizeHint::with_exact(length + self.rest.len() as u64))
    }
}

#[cfg(test)]
mod tests {
    use futures_util::{FutureExt, StreamExt, stream};
    use http_body_util::BodyExt;

    use super::*;

    /// Of a reply of one message, after which the daemon has nothing more yet, the connection asks for this many frames.
    async fn check(message_bytes: usize, frames: usize, expected_is_unread: bool) {
        let message = stream::iter([Ok::<_, axum::Error>(vec![7; message_bytes])]);
        let mut reply = Sliced::new(Body::from_stream(message.chain(stream::pending())), 1);
        let is_unread = OFFERED.scope(Cell::new(None), async {
            for _ in 0..frames {
                reply.frame().now_or_never();
            }
            OFFERED.with(Cell::get).is_some()
        });
        assert_eq!(is_unread.await, expected_is_unread);
    }

    #[tokio::test]
    async fn only_the_time_spent_waiting_for_the_peer_counts() {
        check(10, 0, false).await;
        check(10, 1, true).await;
        check(10, 2, false).await;
        check(3 * SLICE, 3, true).await;
        check(3 * SLICE, 4, false).await;
    }

    #[test]
    fn only_listings_get_longer_by_either_protocol() {
        let lenient = |prefix| {
            let paths = crate::server::protocol::paths();
            let mut paths = Vec::from_iter(paths.filter(|path| lenience(&format!("{prefix}{path}")) > 1));
            paths.sort_unstable();
            paths
        };
        assert_eq!(lenient(""), LISTINGS);
        assert_eq!(lenient("/api"), LISTINGS);
    }

    #[tokio::test]
    async fn a_sliced_reply_keeps_its_bytes_its_length_and_its_end() {
        for length in [0, 1, SLICE, 2 * SLICE + 1] {
            let bytes = Vec::from_iter((0..length).map(|place| (place % 251) as u8));
            let (mut reply, mut received) = (Sliced::new(bytes.clone().into(), 1), Vec::new());
            while !reply.is_end_stream() {
                assert_eq!(reply.size_hint().exact(), Some((length - received.len()) as u64));
                received.extend(reply.frame().await.unwrap().unwrap().into_data().unwrap());
            }
            assert_eq!(received, bytes);
        }
    }
}
