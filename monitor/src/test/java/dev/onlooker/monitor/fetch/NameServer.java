package dev.onlooker.monitor.fetch;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** A DNS server on loopback, for A and AAAA records. */
final class NameServer implements AutoCloseable {
  private static final int HEADER = 12;
  private static final int TYPE_A = 1;

  final Map<String, List<String>> addresses = new ConcurrentHashMap<>();
  final List<String> questions = new CopyOnWriteArrayList<>();
  volatile int ttl = 60;

  private final DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress());

  NameServer() throws IOException {
    var thread = new Thread(this::serve, "name-server");
    thread.setDaemon(true);
    thread.start();
  }

  String address() {
    return "127.0.0.1:" + socket.getLocalPort();
  }

  private void serve() {
    try {
      while (true) {
        var packet = new DatagramPacket(new byte[512], 512);
        socket.receive(packet);
        byte[] answer = answer(packet.getData());
        socket.send(new DatagramPacket(answer, answer.length, packet.getSocketAddress()));
      }
    } catch (IOException closed) {
      // The test is over.
    }
  }

  private byte[] answer(byte[] packet) {
    ByteBuffer query = ByteBuffer.wrap(packet);
    var labels = new ArrayList<String>();
    query.position(HEADER);
    for (int length = query.get(); length > 0; length = query.get()) {
      byte[] label = new byte[length];
      query.get(label);
      labels.add(new String(label, US_ASCII));
    }
    String name = String.join(".", labels);
    short type = query.getShort();
    query.getShort();
    questions.add(name);
    List<byte[]> found =
        addresses.getOrDefault(name, List.of()).stream()
            .map(NetUtil::createByteArrayFromIpAddressString)
            .filter(address -> (address.length == 4) == (type == TYPE_A))
            .toList();
    ByteBuffer answer = ByteBuffer.allocate(512).put(packet, 0, query.position());
    answer.putShort(2, (short) (addresses.containsKey(name) ? 0x8180 : 0x8183));
    answer.putShort(6, (short) found.size()).putInt(8, 0);
    for (byte[] address : found) {
      // The name is a pointer to the question's.
      answer.putShort((short) (0xc000 | HEADER)).putShort(type).putShort((short) 1).putInt(ttl);
      answer.putShort((short) address.length).put(address);
    }
    return Arrays.copyOf(answer.array(), answer.position());
  }

  @Override
  public void close() {
    socket.close();
  }
}
