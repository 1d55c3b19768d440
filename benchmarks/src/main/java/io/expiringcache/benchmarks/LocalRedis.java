package io.expiringcache.benchmarks;

import java.io.BufferedReader;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;

/** The {@code redis-server} on the PATH, running on a free loopback port. */
final class LocalRedis implements AutoCloseable {
  final int port;
  private final Process process;

  LocalRedis() throws IOException {
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    process =
        new ProcessBuilder("redis-server", "--bind", "127.0.0.1", "--port", "" + port, "--save", "")
            .redirectErrorStream(true)
            .start();
    StringBuilder log = new StringBuilder();
    BufferedReader output = process.inputReader();
    while (log.indexOf("Ready to accept connections") < 0) {
      String line = output.readLine();
      if (line == null) {
        throw new IOException("redis-server did not start:\n" + log);
      }
      log.append(line).append('\n');
    }
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
