"""What a file format plugin supplies."""


class Format:
    name: str
