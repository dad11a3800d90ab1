//! Threads with ordered results.
//!
//! Work is cut into jobs by size alone and results are taken in the order of the jobs, so the
//! number of threads never changes a byte. Idle threads sleep rather than spin: the other
//! stages of a pipe need the cores.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::iter;
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread;

use super::error::{Error, Result};

/// Each job in flight holds its input and output, so this bounds memory on large nodes.
const MOST_JOBS_IN_FLIGHT: usize = 48;

/// The CRAM 3.1 codecs keep megabytes of tables on the stack, which overflows a thread's usual
/// 2 MiB in an optimized build. Pages that are never touched cost nothing.
const STACK_BYTES: usize = 16 << 20;

type Job = Box<dyn FnOnce() + Send>;

/// A pool that all steps of a program share. Its threads start with the first job.
#[derive(Clone)]
pub struct Workers {
    threads: usize,
    jobs: Rc<OnceCell<Sender<Job>>>,
}

impl Workers {
    pub fn new(threads: usize) -> Self {
        Self { threads: threads.clamp(1, MOST_JOBS_IN_FLIGHT), jobs: Rc::default() }
    }

    pub fn queue<T: Send + 'static>(&self) -> Queue<T> {
        Queue { workers: self.clone(), pending: VecDeque::new() }
    }

    /// Like `Iterator::map`, with `work` running ahead of the caller on other threads.
    /// No input is taken after one that is an error.
    pub fn map<I, T, Inputs, Work>(
        &self,
        mut inputs: Inputs,
        work: Work,
    ) -> impl Iterator<Item = Result<T>> + use<I, T, Inputs, Work>
    where
        I: Send + 'static,
        T: Send + 'static,
        Inputs: Iterator<Item = Result<I>>,
        Work: Fn(I) -> Result<T> + Send + Sync + 'static,
    {
        let work = Arc::new(work);
        let mut queue = self.queue();
        let mut more = true;
        iter::from_fn(move || {
            while more && !queue.is_full() {
                let input = inputs.next();
                more = matches!(input, Some(Ok(_)));
                if let Some(input) = input {
                    let work = Arc::clone(&work);
                    queue.push(move || work(input?));
                }
            }
            queue.pop()
        })
    }

    fn run(&self, job: Job) {
        if self.threads == 1 {
            return job();
        }
        // Sending fails where the system granted no thread at all.
        if let Err(refused) = self.jobs.get_or_init(|| spawn(self.threads)).send(job) {
            refused.0();
        }
    }
}

fn spawn(threads: usize) -> Sender<Job> {
    let (sender, receiver) = mpsc::channel::<Job>();
    let receiver = Arc::new(Mutex::new(receiver));
    for _ in 0..threads {
        let receiver = Arc::clone(&receiver);
        let next_job = move || receiver.lock().ok()?.recv().ok();
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        if builder.spawn(|| iter::from_fn(next_job).for_each(|job| job())).is_err() {
            break;
        }
    }
    sender
}

/// Jobs in flight, first in and first out.
pub struct Queue<T> {
    workers: Workers,
    pending: VecDeque<Receiver<Result<T>>>,
}

impl<T: Send + 'static> Queue<T> {
    pub fn is_full(&self) -> bool {
        let depth = match self.workers.threads {
            1 => 1,
            threads => (4 * threads).min(MOST_JOBS_IN_FLIGHT),
        };
        self.pending.len() >= depth
    }

    pub fn push(&mut self, job: impl FnOnce() -> Result<T> + Send + 'static) {
        let (sender, receiver) = mpsc::sync_channel(1);
        self.pending.push_back(receiver);
        // Nobody waits for the result once an earlier job has failed.
        self.workers.run(Box::new(move || drop(sender.send(job()))));
    }

    /// Waits for the oldest job.
    pub fn pop(&mut self) -> Option<Result<T>> {
        let result = self.pending.pop_front()?.recv();
        Some(result.unwrap_or_else(|_| Err(Error::data("a worker thread died; this is a bug"))))
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn results_keep_their_order_when_early_jobs_are_slow() {
        let doubled = Workers::new(4).map((0..20u64).map(Ok), |number| {
            thread::sleep(Duration::from_micros(100 * (20 - number)));
            Ok(2 * number)
        });
        let expected: Vec<u64> = (0..40).step_by(2).collect();
        assert_eq!(doubled.collect::<Result<Vec<_>>>().unwrap(), expected);
    }

    #[test]
    fn a_job_has_as_much_stack_as_a_main_thread() {
        let mut queue = Workers::new(2).queue();
        queue.push(|| Ok(std::hint::black_box(&[std::hint::black_box(7u8); 6 << 20])[1 << 20]));
        assert_eq!(queue.pop().unwrap().unwrap(), 7);
    }

    #[test]
    fn a_failed_input_comes_last_and_in_its_place() {
        let inputs = [Ok(1), Err(Error::data("broken")), Ok(3)];
        let results: Vec<_> = Workers::new(2).map(inputs.into_iter(), Ok).map(Result::ok).collect();
        assert_eq!(results, [Some(1), None]);
    }
}
