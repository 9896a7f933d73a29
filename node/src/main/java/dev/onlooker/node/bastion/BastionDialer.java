package dev.onlooker.node.bastion;

import dev.onlooker.monitor.fetch.FetchSettings;
import dev.onlooker.monitor.fetch.TrustedRoots;
import dev.onlooker.node.config.Address;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.crypto.TlsIdentity;
import dev.onlooker.witness.merkle.Hash;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.security.GeneralSecurityException;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;

/** Opens TLS 1.3 connections to bastions, as the holder of an Ed25519 key. */
public record BastionDialer(Signer key, FetchSettings settings) {
  private static final String PROTOCOL = "bastion/0";

  /** What a bastion's operator lists, and what its URLs for this node start with. */
  String keyHash() {
    return Hash.sha256(key.publicKey().material()).hex();
  }

  /** Connects {@code plain} to one of the bastion's addresses, and returns it wrapped in TLS. */
  SSLSocket dial(Socket plain, Address bastion, InetAddress address)
      throws IOException, GeneralSecurityException {
    int timeout = (int) Math.min(settings.timeout().toMillis(), Integer.MAX_VALUE);
    plain.connect(new InetSocketAddress(address, bastion.port()), timeout);
    plain.setSoTimeout(timeout);
    plain.setTcpNoDelay(true);
    var socket =
        (SSLSocket)
            context().getSocketFactory().createSocket(plain, bastion.host(), bastion.port(), true);
    SSLParameters parameters = socket.getSSLParameters();
    // Earlier versions show the client's certificate to anyone on the path.
    parameters.setProtocols(new String[] {"TLSv1.3"});
    parameters.setApplicationProtocols(new String[] {PROTOCOL});
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    socket.setSSLParameters(parameters);
    socket.startHandshake();
    if (!PROTOCOL.equals(socket.getApplicationProtocol())) {
      throw new IOException("it does not speak " + PROTOCOL);
    }
    return socket;
  }

  /** A new one each time, so that the certificate is fresh and no session is resumed. */
  private SSLContext context() throws IOException, GeneralSecurityException {
    var context = SSLContext.getInstance("TLSv1.3");
    context.init(
        new KeyManager[] {new TlsIdentity(key)},
        new TrustedRoots(settings).factory().getTrustManagers(),
        null);
    return context;
  }
}
