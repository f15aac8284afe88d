// A model that owns the time, as one in ns-3 or OMNeT++ does. It starts the command that its arguments name, and
// speaks JSON-RPC to it with nothing but POSIX.
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <stdexcept>
#include <string>

class Yangcast {
 public:
  explicit Yangcast(char** argv) {
    int calls[2], replies[2];
    if (pipe(calls) != 0 || pipe(replies) != 0 || (child_ = fork()) < 0) throw std::runtime_error("cannot fork");
    if (child_ == 0) {
      dup2(calls[0], STDIN_FILENO);
      dup2(replies[1], STDOUT_FILENO);
      for (int end : {calls[0], calls[1], replies[0], replies[1]}) close(end);
      execvp(argv[0], argv);
      std::perror(argv[0]);
      _exit(127);
    }
    close(calls[0]);
    close(replies[1]);
    calls_ = fdopen(calls[1], "w");
    replies_ = fdopen(replies[0], "r");
  }

  // The end of its stdin makes the command terminate the subscriptions and write its files.
  ~Yangcast() {
    std::fclose(calls_);
    while (std::fgetc(replies_) != EOF) continue;
    std::fclose(replies_);
    waitpid(child_, nullptr, 0);
  }

  // Without an id there is no reply to wait for. The next call() hears of an error.
  void notify(const char* method, const std::string& params, const char* id = "") {
    std::fprintf(calls_, "{\"jsonrpc\":\"2.0\",%s\"method\":\"%s\",\"params\":{%s}}\n", id, method, params.c_str());
  }

  // A real model would give each line to its JSON library.
  std::string call(const char* method, const std::string& params) {
    notify(method, params, "\"id\":1,");
    std::fflush(calls_);
    for (;;) {
      std::string line;
      for (int next; (next = std::fgetc(replies_)) != '\n'; line += static_cast<char>(next))
        if (next == EOF) throw std::runtime_error("yangcast has ended");
      if (line.find("\"error\":{") != std::string::npos) throw std::runtime_error(line);
      if (line.find("\"result\":") != std::string::npos) return line;
    }
  }

 private:
  pid_t child_;
  std::FILE* calls_;
  std::FILE* replies_;
};

int main(int argc, char** argv) try {
  if (argc < 2) throw std::runtime_error("usage: model yangcast drive --clock virtual [FLAGS]");
  std::signal(SIGPIPE, SIG_IGN);
  const std::string eth0 = R"("device":"r1","path":"/ietf-interfaces:interfaces/interface=eth0)";
  const std::string octets = eth0 + R"(/statistics/in-octets")";

  Yangcast yangcast(argv + 1);
  yangcast.call("addDevice", R"("name":"r1")");
  yangcast.notify("set", eth0 + R"(/oper-status","value":"up")");
  yangcast.call("subscribe", eth0 + R"(","period":"1s","to":"127.0.0.1:10003")");

  // Above 2^53, where a double would round it.
  std::uint64_t received = 10'000'000'000'000'000'000u;
  for (int tick = 1; tick <= 100; tick++) {
    yangcast.call("advance", R"("by":"100ms")");
    received += 1501;
    yangcast.notify("set", octets + R"(,"value":)" + std::to_string(received));
  }
  const std::string ledger = yangcast.call("ledger", ""), sent = R"("sent":)";
  std::cout << yangcast.call("get", octets) << '\n'
            << std::stoi(ledger.substr(ledger.find(sent) + sent.size())) << " messages were sent\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return EXIT_FAILURE;
}
