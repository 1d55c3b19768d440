package io.expiringcache.spring;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import redis.embedded.core.ExecutableProvider;

/** A real Redis on a free loopback port. */
final class RedisProcess implements AutoCloseable {
  private static Path binary;

  final int port = freePort();
  private final Path folder;
  private final List<String> arguments = new ArrayList<>();
  private Process process;

  RedisProcess(Path parent, String configuration, String... options) throws IOException {
    if (binary == null) {
      binary = findBinary();
    }
    folder = Files.createDirectory(parent.resolve("redis-" + port));
    Path file =
        Files.writeString(
            folder.resolve("redis.conf"),
            "bind 127.0.0.1\nport " + port + "\n" + configuration + "\n");
    arguments.addAll(List.of(binary.toString(), file.toString()));
    arguments.addAll(List.of(options));
    start();
  }

  /** The one that was asked for, or else the system's, or else one that comes in a jar. */
  private static Path findBinary() throws IOException {
    Optional<Path> installed =
        Stream.concat(
                Stream.ofNullable(System.getProperty("redis.binary")).map(Path::of),
                Stream.of(System.getenv("PATH").split(File.pathSeparator))
                    .map(folder -> Path.of(folder, "redis-server"))
                    .filter(Files::isExecutable))
            .findFirst();
    return installed.isPresent()
        ? installed.get()
        : ExecutableProvider.newJarResourceProvider().get().toPath();
  }

  /** Below the ports that the system hands out, and with space for a cluster's second one. */
  private static int freePort() {
    while (true) {
      int port = ThreadLocalRandom.current().nextInt(11_000, 21_000);
      try (var first = new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
          var second = new ServerSocket(port + 10_000, 1, InetAddress.getLoopbackAddress())) {
        return Math.min(first.getLocalPort(), second.getLocalPort());
      } catch (IOException taken) {
        Thread.yield();
      }
    }
  }

  void start() throws IOException {
    process =
        new ProcessBuilder(arguments)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("log").toFile())
            .start();
    RedisFixture.eventually().ignoreExceptions().until(() -> command("PING").equals("PONG"));
  }

  void freeze(boolean frozen) throws Exception {
    new ProcessBuilder("sh", "-c", "kill -" + (frozen ? "STOP " : "CONT ") + process.pid())
        .start()
        .waitFor();
  }

  /**
   * Sends an inline command, and returns its reply, with the members of a list on separate lines.
   */
  String command(String command) {
    try (Socket socket = new Socket("127.0.0.1", port)) {
      socket.getOutputStream().write((command + "\r\n").getBytes(StandardCharsets.UTF_8));
      socket.shutdownOutput();
      String reply = new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      return reply
          .lines()
          .filter(line -> !line.matches("[*$]-?\\d+"))
          .map(line -> line.replaceAll("^[+:]", ""))
          .collect(Collectors.joining("\n"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** In parts, since an inline command has at most 64 KB. */
  void takeSlots(IntPredicate wanted) {
    IntStream.range(0, 16384)
        .filter(wanted)
        .boxed()
        .collect(
            Collectors.groupingBy(
                slot -> slot / 4096, Collectors.mapping(String::valueOf, Collectors.joining(" "))))
        .values()
        .forEach(slots -> command("CLUSTER ADDSLOTS " + slots));
  }

  /** The keys of cached entries, which unlike our others have a colon after the cache's name. */
  int entries() {
    return Integer.parseInt(command("EVAL \"return #redis.call('KEYS', '*::*:*')\" 0"));
  }

  long info(String field) {
    Matcher number = Pattern.compile("(?m)^" + field + ":(\\d+)").matcher(command("INFO"));
    return Long.parseLong(number.results().findFirst().orElseThrow().group(1));
  }

  int calls(String command) {
    Matcher calls =
        Pattern.compile("cmdstat_" + command + ":calls=(\\d+)")
            .matcher(command("INFO commandstats"));
    return calls.find() ? Integer.parseInt(calls.group(1)) : 0;
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
