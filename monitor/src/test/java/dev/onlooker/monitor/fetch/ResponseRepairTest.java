package dev.onlooker.monitor.fetch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResponseRepairTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 7, 1000})
  void keepsAnswersApartAndBodiesWholeWhereverPacketsEnd(int packet) {
    byte[] sent =
        String.join(
                "",
                "HTTP/1.1 103 Hints\nA: b\n\n",
                "HTTP/1.1 200\nTransfer-Encoding: chunked\n\n03 \n\n\n0\n0\nA: b\n\n",
                "HTTP/1.1 304 Same\r\nContent-Length: 9\r\n\r\n",
                "HTTP/1.1 200 OK\nA : b\n c\nContent-Length: 2\n\n\n\n\r\n",
                "HTTP/1.0 200 OK\n\nHTTP/1.1 500\n\n")
            .getBytes(ISO_8859_1);
    var channel = new EmbeddedChannel(new ResponseRepair());
    for (int at = 0; at < sent.length; at += packet) {
      channel.writeInbound(Unpooled.copiedBuffer(sent, at, Math.min(packet, sent.length - at)));
    }
    var passed = new StringBuilder();
    for (ByteBuf piece = channel.readInbound(); piece != null; piece = channel.readInbound()) {
      passed.append(piece.toString(ISO_8859_1));
      piece.release();
    }

    assertThat(passed.toString())
        .isEqualTo(
            String.join(
                "",
                "HTTP/1.1 200 \r\nTransfer-Encoding: chunked\r\n\r\n3\r\n\n\n0\r\n0\r\n\r\n",
                "HTTP/1.1 304 Same\r\nContent-Length: 0\r\n\r\n",
                "HTTP/1.1 200 OK\r\nA: b c\r\nContent-Length: 2\r\n\r\n\n\n",
                "HTTP/1.0 200 OK\r\nConnection: close\r\n\r\nHTTP/1.1 500\n\n"));
  }
}
