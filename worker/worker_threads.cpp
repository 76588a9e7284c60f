#include "worker/worker_threads.hpp"

#include <fmt/format.h>

#include <stdexcept>
#include <system_error>

#include "common/search/stopwatch.hpp"

namespace minlp {

WorkerThreads::WorkerThreads(WorkerSetup setup, int first_worker, int count, FailureHandler on_failure)
    : setup_(std::move(setup)), first_worker_(first_worker), on_failure_(std::move(on_failure)), mailboxes_(count) {
  setup_.stop.cancelled = &stopping_;
  threads_.reserve(count);
  try {
    for (int k = 0; k < count; ++k) threads_.emplace_back(&WorkerThreads::run, this, first_worker + k);
  } catch (const std::system_error& error) {
    shut_down();
    throw std::runtime_error(fmt::format("cannot start {} threads: {}; ask for fewer", count, error.what()));
  }
}

WorkerThreads::~WorkerThreads() { shut_down(); }

void WorkerThreads::shut_down() {
  stopping_ = true;
  for (auto& mailbox : mailboxes_) mailbox.close();
  for (std::thread& thread : threads_) thread.join();
}

void WorkerThreads::deliver(int worker, ToWorker message) {
  mailboxes_[worker - first_worker_].post(std::move(message));
}

void WorkerThreads::deliver_to_all(const ToWorker& message) {
  if (std::holds_alternative<Stop>(message)) stopping_ = true;
  for (auto& mailbox : mailboxes_) mailbox.post(message);
}

void WorkerThreads::run(int index) {
  try {
    Worker worker(setup_, index);
    Mailbox<ToWorker>& mailbox = mailboxes_[index - first_worker_];
    std::vector<ToWorker> messages;
    const Stopwatch clock;
    while (!mailbox.is_closed()) {
      if (!worker.has_task()) mailbox.wait();
      mailbox.collect(messages);
      const double now = clock.seconds();
      for (ToWorker& message : messages) worker.receive(std::move(message), now);
      if (worker.has_task()) worker.advance(now);
    }
  } catch (...) {
    on_failure_(std::current_exception());
  }
}

}  // namespace minlp
