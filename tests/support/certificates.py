"""A certificate for loopback, which is its own authority."""
import ssl
import subprocess

from support.program import tool


def make_certificate(path):
    """Gives the certificate's file, and a context for a server that shows it."""
    certificate, key = path / "certificate.pem", path / "key.pem"
    subprocess.run([tool("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes",
                    "-days", "2", "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key,
                    "-out", certificate], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    return certificate, context
