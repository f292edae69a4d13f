//! Connections opened before it is known what will be asked over them.
//!
//! A package takes three requests to three hosts, one after another, and a new connection costs
//! twice what a request does. reqwest can only connect for a request, so we start one and stop it
//! in the connector, which keeps connecting for the next real request. Nothing is sent.

use crate::{net::hosts::HTTP_REQUESTS, parallel::locked};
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

/// A server soon closes a connection on which nothing is said.
const KEPT_FOR: Duration = Duration::from_secs(3);

/// A connection is back in the pool a moment after its request has made way for the next.
const RETURNS_WITHIN: Duration = Duration::from_millis(2);

type AnyError = Box<dyn std::error::Error + Send + Sync>;

tokio::task_local! {
    /// reqwest hides from a connector layer which host a connection is for.
    pub static PURPOSE: Purpose;
}

#[derive(Clone)]
pub enum Purpose {
    Request(Origin),
    /// With how long to wait, so that handshakes that are needed sooner get the processor first.
    Spare(Origin, Duration),
}

#[derive(Clone, Default)]
pub struct Spares(Arc<Mutex<HashMap<Origin, Host>>>);

#[derive(Default)]
struct Host {
    opened: usize,
    /// When each begins, and a handle to reqwest's connection type, which has no public name.
    waiting: VecDeque<(Instant, Box<dyn Any + Send>)>,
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
    type Future = Pin<Box<dyn Future<Output = Result<S::Response, AnyError>> + Send>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), AnyError>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, target: Target) -> Self::Future {
        let mut hosts = locked(&self.spares.0);
        match PURPOSE.try_with(Purpose::clone) {
            Ok(Purpose::Spare(origin, delay)) => {
                let host = hosts.entry(origin).or_default();
                if host.opened < HTTP_REQUESTS {
                    host.opened += 1;
                    let connect = self.inner.call(target);
                    let connecting = tokio::spawn(async move {
                        tokio::time::sleep(delay).await;
                        connect.await
                    });
                    host.waiting
                        .push_back((Instant::now() + delay, Box::new(connecting)));
                }
                return Box::pin(async { Err("only connecting".into()) });
            }
            Ok(Purpose::Request(origin)) => {
                let host = hosts.entry(origin).or_default();
                host.waiting
                    .retain(|(opened, _)| opened.elapsed() < KEPT_FOR);
                let spare = host.waiting.pop_front().and_then(|(begins, any)| {
                    Some((
                        begins,
                        any.downcast::<JoinHandle<Result<S::Response, AnyError>>>()
                            .ok()?,
                    ))
                });
                match spare {
                    Some((begins, connecting)) if begins <= Instant::now() => {
                        return Box::pin(async { connecting.await? });
                    }
                    Some((_, too_late)) => too_late.abort(),
                    None if host.opened >= HTTP_REQUESTS => {
                        return Box::pin(unless_one_returns(self.inner.call(target)));
                    }
                    None => host.opened += 1,
                }
            }
            Err(_) => {}
        }
        Box::pin(self.inner.call(target))
    }
}

/// For a host that has had all the connections it can use, unless it has closed some.
async fn unless_one_returns<T>(
    connect: impl Future<Output = Result<T, AnyError>>,
) -> Result<T, AnyError> {
    tokio::time::sleep(RETURNS_WITHIN).await;
    // Once the pool has served the request, it goes on with this in a task of its own.
    PURPOSE.try_with(|_| ()).map_err(|_| "no longer needed")?;
    connect.await
}
