"""A Zarr store that is only read, through a function that checks each file."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable

from zarr.abc.buffer import Buffer, BufferPrototype
from zarr.abc.store import ByteRequest, Store


class CheckedStore(Store):
    """It cannot be listed: results are opened by their consolidated metadata, and a checkpoint's arrays by name."""

    supports_writes = supports_deletes = supports_listing = False

    def __init__(self, read: Callable[[str], bytes | None]) -> None:
        """`read` returns None for a key that was never written."""
        super().__init__(read_only=True)
        self._read = read

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CheckedStore) and self._read == other._read

    async def get(self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None) -> Buffer | None:
        if byte_range is not None:
            raise NotImplementedError("a checksum is of a whole file")
        content = await asyncio.to_thread(self._read, key)
        return None if content is None else prototype.buffer.from_bytes(content)

    async def get_partial_values(
        self, prototype: BufferPrototype, key_ranges: Iterable[tuple[str, ByteRequest | None]]
    ) -> list[Buffer | None]:
        return [await self.get(key, prototype, byte_range) for key, byte_range in key_ranges]

    async def exists(self, key: str) -> bool:
        return await asyncio.to_thread(self._read, key) is not None

    async def set(self, key: str, value: Buffer) -> None:
        self._check_writable()

    # Zarr 3.1.0 requires these two.
    supports_partial_writes = False

    async def set_partial_values(self, key_start_values: Iterable[tuple[str, int, bytes]]) -> None:
        self._check_writable()

    async def delete(self, key: str) -> None:
        self._check_writable()

    def list(self) -> AsyncIterator[str]:
        raise NotImplementedError

    def list_prefix(self, prefix: str) -> AsyncIterator[str]:
        raise NotImplementedError

    def list_dir(self, prefix: str) -> AsyncIterator[str]:
        raise NotImplementedError
