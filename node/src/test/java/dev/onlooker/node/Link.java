package dev.onlooker.node;

import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.net.NetClient;
import io.vertx.core.net.NetSocket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A loopback proxy in front of one member, which a test can cut. */
public final class Link implements AutoCloseable {
  public final int port = Ports.free();

  private final Vertx vertx = Node.newVertx();
  private final Set<NetSocket> open = ConcurrentHashMap.newKeySet();
  private volatile boolean cut;

  public Link(int target) {
    NetClient client = vertx.createNetClient();
    vertx
        .createNetServer()
        .connectHandler(
            near -> {
              open.add(near.pause().exceptionHandler(e -> {}));
              (cut ? Future.<NetSocket>failedFuture("cut") : client.connect(target, "127.0.0.1"))
                  .onSuccess(far -> Future.any(near.pipeTo(far), far.pipeTo(near)))
                  .onFailure(e -> near.close());
            })
        .listen(port, "127.0.0.1")
        .await();
  }

  /** Holds back what is sent to the member, until it is let go. */
  public void hold(boolean held) {
    open.forEach(held ? NetSocket::pause : NetSocket::resume);
  }

  public void cut(boolean cut) {
    this.cut = cut;
    if (cut) {
      open.forEach(NetSocket::close);
    }
  }

  @Override
  public void close() {
    vertx.close().await();
  }
}
