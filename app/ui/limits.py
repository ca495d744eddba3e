"""How much a browser may send."""

MOST_UPLOAD_BYTES = 32 * 2**20  # each tab keeps its file in memory
MOST_MESSAGE_BYTES = 10**6  # on the socket; NiceGUI's script sends no more either
MOST_PASTED_BYTES = 200_000  # fits in one message, even when most of it has to be escaped
