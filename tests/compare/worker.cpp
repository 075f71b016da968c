// SPDX-License-Identifier: MIT
// A message is its length and its bytes. The worker sends its renderer, and then answers each program's text
// with a failure, or with an empty message, its CPU time, and one more message for each check.
#include "tests/compare/worker.h"

#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <ctime>
#include <stdexcept>
#include <utility>

#include "tests/compare/gl/executor.h"
#include "tests/compare/program/text.h"

namespace mygpu::compare {
namespace {

struct Silence {
    bool timed_out;
};

/// Throws Silence if the other end has gone, or takes too long.
template <typename Call>
void transfer_all(size_t size_B, Call call)
{
    for (size_t done_B = 0; done_B < size_B;) {
        const ssize_t result = call(done_B, size_B - done_B);
        if (result > 0)
            done_B += size_t(result);
        else if (result == 0 || errno != EINTR)
            throw Silence{result < 0 && errno == EAGAIN};
    }
}

void send_message(int socket, std::string_view message)
{
    const size_t size_B = message.size();
    for (const std::string_view part : {{reinterpret_cast<const char*>(&size_B), sizeof(size_B)}, message})
        transfer_all(part.size(),
                     [&](size_t at, size_t left) { return send(socket, &part[at], left, MSG_NOSIGNAL); });
}

std::string receive_message(int socket)
{
    const auto receive = [&](size_t size_B) {
        std::string bytes(size_B, '\0');
        transfer_all(size_B, [&](size_t at, size_t left) { return recv(socket, &bytes[at], left, 0); });
        return bytes;
    };
    size_t size_B = 0;
    std::memcpy(&size_B, receive(sizeof(size_B)).data(), sizeof(size_B));
    return receive(size_B);
}

} // namespace

Worker::Worker(std::string name, std::vector<std::string> variables, int timeout_s)
    : name_(std::move(name)), variables_(std::move(variables)), timeout_s_(timeout_s)
{
}

void Worker::start()
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0 || (process_ = fork()) < 0)
        throw std::runtime_error(std::string("cannot start a process: ") + std::strerror(errno));
    if (process_ == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(ends[1], STDIN_FILENO);
        for (std::string& variable : variables_)
            putenv(variable.data());
        execl("/proc/self/exe", "compare", kServeArgument, nullptr);
        _exit(127);
    }
    close(ends[1]);
    socket_ = ends[0];
    const timeval timeout = {.tv_sec = timeout_s_};
    setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
    try {
        const std::string renderer = receive_message(socket_);
        if (renderer.find(name_) == std::string::npos)
            throw std::runtime_error("the renderer is " + renderer + ", not " + name_);
    } catch (const Silence&) {
        throw std::runtime_error(name_ + " does not start");
    }
}

int Worker::stop()
{
    int status = 0;
    if (process_ <= 0)
        return status;
    kill(process_, SIGKILL);
    waitpid(std::exchange(process_, 0), &status, 0);
    close(socket_);
    return status;
}

Outcome Worker::run(const Program& program)
{
    if (process_ == 0)
        start();
    Outcome outcome;
    try {
        send_message(socket_, to_text(program));
        outcome.failure = receive_message(socket_);
        if (!outcome.failure.empty()) {
            stop();
            return outcome;
        }
        outcome.cpu_ms = std::stod(receive_message(socket_));
        for (const Step& step : program) {
            if (!step.is_check())
                continue;
            const std::string bytes = receive_message(socket_);
            outcome.readings.emplace_back(bytes.begin(), bytes.end());
        }
    } catch (const Silence& silence) {
        const int status = stop();
        if (silence.timed_out)
            outcome.failure = "it hangs for " + std::to_string(timeout_s_) + " s";
        else if (WIFSIGNALED(status))
            outcome.failure = std::string("it crashes: ") + strsignal(WTERMSIG(status));
        else
            outcome.failure = "it exits with status " + std::to_string(WEXITSTATUS(status));
    }
    return outcome;
}

int serve()
{
    Executor executor;
    try {
        send_message(STDIN_FILENO, executor.renderer());
        while (true) {
            const Program program = parse(receive_message(STDIN_FILENO));
            const std::clock_t start = std::clock();
            const Readings readings = executor.run(program);
            const double cpu_ms = 1e3 * double(std::clock() - start) / CLOCKS_PER_SEC;
            send_message(STDIN_FILENO, "");
            send_message(STDIN_FILENO, std::to_string(cpu_ms));
            for (const std::vector<uint8_t>& bytes : readings)
                send_message(STDIN_FILENO, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
        }
    } catch (const std::runtime_error& error) {
        send_message(STDIN_FILENO, error.what());
        return 1;
    } catch (const Silence&) {
        return 0;
    }
}

} // namespace mygpu::compare
