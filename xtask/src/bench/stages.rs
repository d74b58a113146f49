//! Adds up the time spent in each tracing span, by its name.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use tracing::span::{Attributes, Id};
use tracing::{Level, Subscriber};
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::layer::Context;
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

#[derive(Clone, Default)]
pub struct Stages(Arc<Mutex<BTreeMap<String, f64>>>);

impl Stages {
    /// Starts to record, for the rest of the process.
    pub fn record() -> Self {
        let stages = Self::default();
        let spans = filter_fn(|metadata| metadata.is_span() && *metadata.level() <= Level::DEBUG);
        tracing_subscriber::registry().with(stages.clone().with_filter(spans)).init();
        stages
    }

    /// The seconds of each stage since the last call.
    pub fn take(&self) -> BTreeMap<String, f64> {
        self.0.lock().map(|mut seconds| std::mem::take(&mut *seconds)).unwrap_or_default()
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> tracing_subscriber::Layer<S> for Stages {
    fn on_new_span(&self, _: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        if let Some(span) = context.span(id) {
            span.extensions_mut().insert(Instant::now());
        }
    }

    fn on_close(&self, id: Id, context: Context<'_, S>) {
        if let (Some(span), Ok(mut seconds)) = (context.span(&id), self.0.lock()) {
            let elapsed = span.extensions().get::<Instant>().map_or(0.0, |start| start.elapsed().as_secs_f64());
            *seconds.entry(span.name().into()).or_default() += elapsed;
        }
    }
}
