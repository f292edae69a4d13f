//! Spare connections, which are opened before we know what to request over them.
//!
//! A package needs three requests to three hosts, one after another, and a new connection costs
//! twice as much time as a request. Connecting to GitHub while the registry is still answering
//! saves about a fifth of the time that the benchmark takes to generate from an empty cache.
//!
//! reqwest only connects in order to send a request. So `Http::connect_early` starts a placeholder
//! request, and the [`Connector`] here fails that request but goes on connecting in the background.
//! The next real request to the host takes over the connection. The placeholder is never sent.

use crate::{net::hosts::MAX_HTTP_REQUESTS, parallel::locked};
use std::{
    any::Any,
    collections::{HashMap, VecDeque},
    pin::Pin,
    sync::{Arc, Mutex},
    task::{Context, Poll},
    time::{Duration, Instant},
};
use tokio::task::JoinHandle;
use tower_layer::Layer;
use tower_service::Service;
use url::Origin;

/// A spare older than this is dropped, because servers soon close a connection that stays silent.
const KEPT_FOR: Duration = Duration::from_secs(3);

/// A connection returns to the pool within this time after its request has freed its host slot.
const RETURNS_WITHIN: Duration = Duration::from_millis(2);

type AnyError = Box<dyn std::error::Error + Send + Sync>;

/// A connection of type `C` that is being opened.
type Connecting<C> = Pin<Box<dyn Future<Output = Result<C, AnyError>> + Send>>;

tokio::task_local! {
    /// Set around each request, because reqwest does not tell a connector layer which host a
    /// connection is for.
    pub static PURPOSE: ConnectionPurpose;
}

#[derive(Clone)]
pub enum ConnectionPurpose {
    Request(Origin),
    /// The delay lets the handshakes that are needed sooner have the processor first.
    Spare(Origin, Duration),
}

/// The layer that adds a [`Connector`] to reqwest's client.
#[derive(Clone, Default)]
pub struct Spares {
    hosts: Arc<Mutex<HashMap<Origin, HostConnections>>>,
}

#[derive(Default)]
struct HostConnections {
    /// How many connections have been opened, whether or not they are still open.
    opened: usize,
    spares: VecDeque<Spare>,
}

struct Spare {
    starts_at: Instant,
    /// The `JoinHandle` of the task that connects. It is stored as `Any` because reqwest's
    /// connection type has no public name.
    task: Box<dyn Any + Send>,
}

#[derive(Clone)]
pub struct Connector<S> {
    inner: S,
    spares: Spares,
}

impl<S> Layer<S> for Spares {
    type Service = Connector<S>;

    fn layer(&self, inner: S) -> Connector<S> {
        Connector {
            inner,
            spares: self.clone(),
        }
    }
}

impl<S, Target> Service<Target> for Connector<S>
where
    S: Service<Target, Error = AnyError, Response: Send + 'static, Future: Send + 'static>,
{
    type Response = S::Response;
    type Error = AnyError;
    type Future = Connecting<S::Response>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), AnyError>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, target: Target) -> Self::Future {
        let mut hosts = locked(&self.spares.hosts);
        let connect = || -> Self::Future { Box::pin(self.inner.call(target)) };
        match PURPOSE.try_with(ConnectionPurpose::clone) {
            Ok(ConnectionPurpose::Spare(origin, delay)) => {
                hosts.entry(origin).or_default().add_spare(delay, connect);
                Box::pin(async { Err("only connecting".into()) })
            }
            Ok(ConnectionPurpose::Request(origin)) => hosts
                .entry(origin)
                .or_default()
                .connection_for_request(connect),
            Err(_) => connect(),
        }
    }
}

impl HostConnections {
    /// Starts to connect in the background after `delay`, unless the host has enough connections.
    fn add_spare<C: Send + 'static>(
        &mut self,
        delay: Duration,
        connect: impl FnOnce() -> Connecting<C>,
    ) {
        if self.opened >= MAX_HTTP_REQUESTS {
            return;
        }
        self.opened += 1;
        let connecting = connect();
        let task = tokio::spawn(async move {
            tokio::time::sleep(delay).await;
            connecting.await
        });
        self.spares.push_back(Spare {
            starts_at: Instant::now() + delay,
            task: Box::new(task),
        });
    }

    /// Takes a spare that has started to connect, or else opens a new connection.
    fn connection_for_request<C: Send + 'static>(
        &mut self,
        connect: impl FnOnce() -> Connecting<C>,
    ) -> Connecting<C> {
        self.spares
            .retain(|spare| spare.starts_at.elapsed() < KEPT_FOR);
        if let Some(spare) = self.spares.pop_front()
            && let Ok(task) = spare.task.downcast::<JoinHandle<Result<C, AnyError>>>()
        {
            if spare.starts_at <= Instant::now() {
                return Box::pin(async { task.await? });
            }
            // The spare is still waiting out its delay, so connecting now is faster.
            task.abort();
            return connect();
        }
        if self.opened >= MAX_HTTP_REQUESTS {
            return Box::pin(connect_unless_one_returns(connect()));
        }
        self.opened += 1;
        connect()
    }
}

/// Connects to a host that already has as many connections as it can use. One of those is probably
/// about to return to the pool, so this waits first. The host may also have closed some.
async fn connect_unless_one_returns<C>(connecting: Connecting<C>) -> Result<C, AnyError> {
    tokio::time::sleep(RETURNS_WITHIN).await;
    // If the pool has served the request meanwhile, it has moved this future to a task of its own,
    // where `PURPOSE` is not set.
    let is_still_needed = PURPOSE.try_with(|_| ()).is_ok();
    if !is_still_needed {
        return Err("no longer needed".into());
    }
    connecting.await
}
