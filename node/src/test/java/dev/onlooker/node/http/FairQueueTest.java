package dev.onlooker.node.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FairQueueTest {
  private final FairQueue<String> queue = new FairQueue<>();

  /** Each item is named by its client, its log and a number. */
  private void add(String... items) {
    Stream.of(items).forEach(item -> queue.add(List.of(item.charAt(0), item.charAt(1)), item, 1));
  }

  @Test
  void clientsTakeTurnsAndSoDoTheLogsOfEach() {
    add("ax1", "ax2", "ax3", "ay1", "bx1", "bx2");

    assertThat(Stream.generate(queue::next).limit(6))
        .containsExactly("ax1", "bx1", "ay1", "bx2", "ax2", "ax3");
    assertThat(queue.weight()).isZero();
  }

  @Test
  void shedsTheNewestOfWhoeverHasMost() {
    add("ax1", "ax2", "ax3", "ay1", "bx1");

    assertThat(Stream.generate(queue::shed).limit(3)).containsExactly("ax3", "ax2", "ay1");
  }

  @Test
  void anIpv6NetworkIsOneClient() throws Exception {
    assertThat(
            Stream.of(
                    "2001:db8::1",
                    "2001:db8::ffff:0:0:2",
                    "2001:db8:0:1::1",
                    "192.0.2.1",
                    "192.0.2.2")
                .map(
                    literal ->
                        ClientAddresses.of(
                            new InetSocketAddress(literal, 0).getAddress().getHostAddress()))
                .distinct())
        .hasSize(4);
  }
}
