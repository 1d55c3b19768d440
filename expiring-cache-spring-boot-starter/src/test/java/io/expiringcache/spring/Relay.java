package io.expiringcache.spring;

import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import org.springframework.util.StringUtils;

/** Passes one node's traffic to a Redis of the test's, and can cut it or swallow it. */
final class Relay implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final Set<Socket> subscribers = ConcurrentHashMap.newKeySet();
  private final Set<Socket> deaf = ConcurrentHashMap.newKeySet();
  private final CompletableFuture<Boolean> released = new CompletableFuture<>();
  private final Queue<String> requests = new LinkedBlockingQueue<>();
  private volatile String delayed;
  private volatile boolean cut;
  private volatile boolean hidesServerId;
  private volatile int target;
  private final Map<Socket, Socket> replacedServers = new ConcurrentHashMap<>();
  private final Map<Socket, Socket> servers = new ConcurrentHashMap<>();

  Relay(int target) throws IOException {
    this.target = target;
    inBackground(
        () -> {
          while (true) {
            Socket client = listener.accept();
            inBackground(() -> relay(client));
          }
        });
  }

  int port() {
    return listener.getLocalPort();
  }

  /** New connections go to another port, as when a name moves. Those that are open stay. */
  void moveTo(int port) {
    target = port;
  }

  /** As a proxy that keeps its clients' connections open. Subscriptions stay where they are. */
  void failOverTo(int port) throws IOException {
    target = port;
    for (Socket client : servers.keySet()) {
      if (!subscribers.contains(client)) {
        Socket server = new Socket("127.0.0.1", port);
        server.getOutputStream().write("HELLO 3\r\n".getBytes(StandardCharsets.US_ASCII));
        // Its answer is not for the client, which has had one.
        server.getInputStream().read(new byte[1 << 16]);
        inBackground(() -> copy(server, client));
        replacedServers.put(servers.get(client), server);
      }
    }
  }

  /** As some servers that imitate Redis do. */
  Relay withoutServerId() {
    hidesServerId = true;
    return this;
  }

  private Void relay(Socket client) throws IOException {
    try (client;
        Socket server = new Socket("127.0.0.1", target)) {
      sockets.add(client);
      if (!cut) {
        servers.put(client, server);
        inBackground(() -> copy(server, client));
        copy(client, server);
      }
    }
    return null;
  }

  private Void copy(Socket from, Socket to) throws IOException {
    to.setTcpNoDelay(true);
    byte[] buffer = new byte[1 << 16];
    try (OutputStream out = to.getOutputStream()) {
      for (int length = from.getInputStream().read(buffer);
          length > 0;
          length = from.getInputStream().read(buffer)) {
        String text = new String(buffer, 0, length, StandardCharsets.ISO_8859_1);
        if (sockets.contains(from) && requests.size() < 10_000) {
          requests.add(text);
        }
        if (text.contains("SUBSCRIBE")) {
          subscribers.add(from);
        } else if (delayed != null && text.contains(delayed)) {
          released.join();
        }
        if (!deaf.contains(to)) {
          Socket replaced = replacedServers.get(to);
          (replaced == null ? out : replaced.getOutputStream())
              .write(
                  (hidesServerId ? text.replace("run_id:", "hidden:") : text)
                      .getBytes(StandardCharsets.ISO_8859_1));
        }
      }
    }
    return null;
  }

  /** How often the node has sent this text, in its first requests. */
  int count(String text) {
    return StringUtils.countOccurrencesOf(String.join("", requests), text);
  }

  /** Today's subscriptions stay open, but nothing more reaches them. */
  void deafenSubscribers() {
    deaf.addAll(subscribers);
  }

  /** Holds up the connection that carries this text, until the returned future is completed. */
  CompletableFuture<Boolean> delay(String text) {
    delayed = text;
    return released;
  }

  /** Closes the connections that are open, and accepts new ones. */
  void reset() throws IOException {
    cut(true);
    cut(false);
  }

  void cut(boolean cut) throws IOException {
    this.cut = cut;
    for (Socket socket : cut ? sockets : Set.<Socket>of()) {
      socket.close();
    }
  }

  private static void inBackground(Callable<Void> work) {
    Thread thread = new Thread(new FutureTask<>(work));
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    cut(true);
  }
}
