package dev.onlooker.monitor.channel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.onlooker.monitor.Loopback;
import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.fetch.FetchException;
import io.vertx.core.net.NetSocket;
import io.vertx.core.parsetools.RecordParser;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A mail server that refuses some recipients. {@code RealServicesIT} has a real one. */
class EmailTest {
  @AutoClose final Loopback net = new Loopback();
  private final Map<String, Integer> codes =
      new ConcurrentHashMap<>(Map.of("gone@x", 550, "left@x", 550, "full@x", 452));
  private final List<List<String>> mails = new CopyOnWriteArrayList<>();
  private final int port =
      net.vertx
          .createNetServer()
          .connectHandler(this::converse)
          .listen(0, "127.0.0.1")
          .await()
          .actualPort();

  private void converse(NetSocket client) {
    var accepted = new ArrayList<String>();
    client.write("220 ready\r\n");
    client.handler(
        RecordParser.newDelimited(
            "\r\n",
            bytes -> {
              String line = bytes.toString();
              if (line.startsWith("RCPT TO:")) {
                String address = line.replaceAll(".*<|>", "");
                int code = codes.getOrDefault(address, 250);
                if (code == 250) {
                  accepted.add(address);
                }
                client.write(code + " so be it\r\n");
              } else if (line.equals("DATA")) {
                client.write("354 go on\r\n");
              } else if (line.equals(".")) {
                mails.add(accepted);
                client.write("250 queued\r\n");
              } else if (line.matches("(EHLO|MAIL FROM:|QUIT|RSET).*")) {
                client.write("250 ok\r\n");
              }
            }));
  }

  private Email to(String... addresses) {
    return new Email(
        "127.0.0.1", port, Email.Security.NONE, Optional.empty(), "w@x", List.of(addresses));
  }

  private void send(Channel channel) {
    var outlet = new Channel.Outlet(net.vertx, net.fetcher, net.settings);
    net.call(() -> channel.send(Notice.test("w", Instant.EPOCH), outlet));
  }

  @Test
  void anUnknownRecipientIsNamedAndTheOthersGetOneMail() {
    var partly =
        catchThrowableOfType(Channel.PartlySent.class, () -> send(to("a@x", "gone@x", "b@x")));

    assertThat(mails).containsExactly(List.of("a@x", "b@x"));
    assertThat(partly).hasMessageEndingWith("code 550 for gone@x");
    assertThat(partly.rest()).isEmpty();
  }

  @Test
  void aFullMailboxIsLeftForAnotherTry() {
    var partly = catchThrowableOfType(Channel.PartlySent.class, () -> send(to("full@x", "a@x")));
    codes.clear();
    send(partly.rest().orElseThrow());

    assertThat(mails).containsExactly(List.of("a@x"), List.of("full@x"));
  }

  @Test
  void aMailThatNobodyTakesIsRefusedForGoodOnlyIfEveryRefusalIs() {
    Map.of(
            to("gone@x"), Channel.Refusal.OF_THE_NOTICE,
            to("gone@x", "left@x"), Channel.Refusal.OF_THE_NOTICE,
            to("gone@x", "full@x"), Channel.Refusal.FOR_NOW)
        .forEach(
            (channel, refusal) -> {
              var failure = catchThrowableOfType(FetchException.class, () -> send(channel));
              assertThat(failure).hasMessageContaining("550 for gone@x");
              assertThat(channel.refusal(failure.status())).isEqualTo(refusal);
            });
    assertThat(mails).isEmpty();
  }
}
