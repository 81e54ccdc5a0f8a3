// SPDX-License-Identifier: Apache-2.0
pragma solidity 0.8.39;

// Tokens are hostile, so every call to one is made by hand with bounded gas and output.
// solhint-disable no-inline-assembly, no-complex-fallback

/// @title Measures what calls do to a wallet. It is never deployed, only placed by a state override.
/// @notice Under `eth_simulateV1` it sits at a spare address and only `read` is used. Under `eth_call` it
/// takes the wallet's place and `run` makes the calls. It has no storage, because the storage is the wallet's.
contract BalanceProbe {
    enum Kind {
        Other,
        Fungible,
        ERC721,
        ERC1155
    }

    struct Watch {
        address wallet;
        address[] tokens;
        address[] receivers;
        address[] spenders;
        uint256[] ids;
    }

    /// @dev A list is empty where it does not apply, and holds zeros from its first failed read on.
    struct Holding {
        Kind kind;
        uint256 balance;
        uint256[] received; // each receiver's balance
        uint256[] rights; // each spender's allowance, or 1 for an NFT operator
        uint256[] items; // how many the wallet has of each id
    }

    struct Call {
        address to;
        uint256 value;
        uint256 gasLimit;
        bytes data;
    }

    struct Report {
        bool failed; // the last call in gasUsed did; `later` is then empty
        bool unaffordable;
        bytes revertData;
        bool[] behindRan;
        uint256[] gasUsed;
        Holding[] earlier;
        Holding[] later;
    }

    // The last 20 bytes of keccak256("fishnet.probe.sender") and keccak256("fishnet.probe.spare").
    address private constant SENDER = 0x54B16F803CDB4E810c0226Ae108627d01BBd4cfA;
    address private constant SPARE = 0x7e99d59770f2B0C91D9536C588B2A6456164344F;
    address private constant NATIVE = 0xEeeeeEeeeEeEeeEeEeEeeEEEeeeeEeeeeeeeEEeE;

    uint256 private constant BALANCE_GAS = 300_000;
    uint256 private constant DETAIL_GAS = 80_000;
    uint256 private constant ERC165_GAS = 30_000;
    uint256 private constant MAX_REVERT_DATA = 8192;

    bytes4 private constant BALANCE_OF = bytes4(keccak256("balanceOf(address)"));
    bytes4 private constant BALANCE_OF_ID = bytes4(keccak256("balanceOf(address,uint256)"));
    bytes4 private constant OWNER_OF = bytes4(keccak256("ownerOf(uint256)"));
    bytes4 private constant ALLOWANCE = bytes4(keccak256("allowance(address,address)"));
    bytes4 private constant IS_OPERATOR = bytes4(keccak256("isApprovedForAll(address,address)"));
    bytes4 private constant SUPPORTS = bytes4(keccak256("supportsInterface(bytes4)"));

    error NotTheSimulator();
    error TooLittleGasToRead();

    receive() external payable {
        _actAsWallet();
    }

    fallback() external payable {
        _actAsWallet();
    }

    /// @notice Makes the `behind` calls whatever comes of them, then `calls` until one fails, and reads
    /// the holdings on both sides of `calls`.
    function run(Watch calldata watch, Call[] calldata behind, Call[] calldata calls)
        external
        returns (Report memory report)
    {
        // Reading the size warms SPARE, without which a 2300-gas transfer could not reach the wallet's code.
        if (msg.sender != SENDER || SPARE.code.length == 0) revert NotTheSimulator();

        report.behindRan = new bool[](behind.length);
        for (uint256 i; i < behind.length; ++i) {
            (report.behindRan[i],) = _call(behind[i]);
        }
        report.earlier = _readWithoutWarming(watch);

        uint256[] memory gasUsed = report.gasUsed = new uint256[](calls.length);
        for (uint256 i; i < calls.length; ++i) {
            bool ok;
            report.unaffordable = calls[i].value > address(this).balance;
            (ok, gasUsed[i]) = _call(calls[i]);
            if (!ok) {
                (report.failed, report.revertData) = (true, _returnData());
                assembly ("memory-safe") {
                    mstore(gasUsed, add(i, 1))
                }
                return report;
            }
        }
        report.later = read(watch);
    }

    /// @notice Reverts with the result of `read`.
    function readAndRevert(Watch calldata watch) external view {
        bytes memory encoded = abi.encode(read(watch));
        assembly ("memory-safe") {
            revert(add(encoded, 32), mload(encoded))
        }
    }

    /// @notice Returns one holding for each token. It reverts rather than read with too little gas, so
    /// that no token can make another look unreadable.
    function read(Watch calldata watch) public view returns (Holding[] memory holdings) {
        holdings = new Holding[](watch.tokens.length);
        for (uint256 i; i < holdings.length; ++i) {
            address token = watch.tokens[i];
            if (token == NATIVE || token.code.length > 0) _readToken(watch, token, holdings[i]);
        }
    }

    function _call(Call calldata c) private returns (bool ok, uint256 gasUsed) {
        (address to, uint256 value, uint256 gasLimit, bytes memory data) = (c.to, c.value, c.gasLimit, c.data);
        assembly ("memory-safe") {
            gasUsed := gas()
            ok := call(gasLimit, to, value, add(data, 32), mload(data), 0, 0)
            gasUsed := sub(gasUsed, gas())
        }
    }

    function _actAsWallet() private {
        address wallet = SPARE;
        assembly ("memory-safe") {
            let free := mload(0x40)
            calldatacopy(free, 0, calldatasize())
            let ok := delegatecall(gas(), wallet, free, calldatasize(), 0, 0)
            returndatacopy(free, 0, returndatasize())
            if ok { return(free, returndatasize()) }
            revert(free, returndatasize())
        }
    }

    /// @dev A revert undoes the warming of slots, which would make the calls look cheaper than they are.
    function _readWithoutWarming(Watch calldata watch) private view returns (Holding[] memory) {
        (, bytes memory encoded) = address(this).staticcall(abi.encodeCall(this.readAndRevert, (watch)));
        if (encoded.length < 64) revert TooLittleGasToRead();
        return abi.decode(encoded, (Holding[]));
    }

    function _readToken(Watch calldata watch, address token, Holding memory h) private view {
        bool ok;
        (ok, h.balance) = _balance(token, watch.wallet);
        if (token != NATIVE) h.kind = _nftKind(token);
        if (ok && h.kind == Kind.Other) h.kind = Kind.Fungible;
        if (h.kind == Kind.Other) return;

        if (h.kind == Kind.Fungible) h.received = _received(watch, token);
        else h.items = _items(watch, token, h.kind);
        if (token != NATIVE) h.rights = _rights(watch, token, h.kind == Kind.Fungible ? ALLOWANCE : IS_OPERATOR);
    }

    function _received(Watch calldata watch, address token) private view returns (uint256[] memory list) {
        list = new uint256[](watch.receivers.length);
        bool ok = true;
        for (uint256 i; ok && i < list.length; ++i) {
            (ok, list[i]) = _balance(token, watch.receivers[i]);
        }
    }

    function _rights(Watch calldata watch, address token, bytes4 getter) private view returns (uint256[] memory list) {
        list = new uint256[](watch.spenders.length);
        bool ok = true;
        for (uint256 i; ok && i < list.length; ++i) {
            (ok, list[i]) = _ask(token, DETAIL_GAS, getter, uint160(watch.wallet), uint160(watch.spenders[i]));
        }
    }

    function _items(Watch calldata watch, address token, Kind kind) private view returns (uint256[] memory list) {
        list = new uint256[](watch.ids.length);
        uint256 wallet = uint160(watch.wallet);
        for (uint256 i; i < list.length; ++i) {
            if (kind == Kind.ERC1155) {
                (, list[i]) = _ask(token, DETAIL_GAS, BALANCE_OF_ID, wallet, watch.ids[i]);
            } else {
                (, uint256 owner) = _ask(token, DETAIL_GAS, OWNER_OF, watch.ids[i], 0);
                if (owner == wallet) list[i] = 1;
            }
        }
    }

    function _balance(address token, address holder) private view returns (bool, uint256) {
        if (token == NATIVE) return (true, holder.balance);
        return _ask(token, BALANCE_GAS, BALANCE_OF, uint160(holder), 0);
    }

    function _nftKind(address token) private view returns (Kind) {
        // ERC-165 requires a plain "no" here, which rules out contracts that agree to everything.
        (bool ok, uint256 answer) = _supports(token, 0xffffffff);
        if (!ok || answer != 0) return Kind.Other;
        (, answer) = _supports(token, 0x80ac58cd);
        if (answer == 1) return Kind.ERC721;
        (, answer) = _supports(token, 0xd9b67a26);
        return answer == 1 ? Kind.ERC1155 : Kind.Other;
    }

    function _supports(address token, bytes4 id) private view returns (bool, uint256) {
        return _ask(token, ERC165_GAS, SUPPORTS, uint256(bytes32(id)), 0);
    }

    /// @dev Calls a view function of at most two arguments, and copies one word of its output.
    function _ask(address token, uint256 gasLimit, bytes4 selector, uint256 a, uint256 b)
        private
        view
        returns (bool ok, uint256 word)
    {
        if (gasleft() < gasLimit + 20_000) revert TooLittleGasToRead();
        assembly ("memory-safe") {
            let input := mload(0x40)
            mstore(input, selector)
            mstore(add(input, 4), a)
            mstore(add(input, 36), b)
            ok := staticcall(gasLimit, token, input, 68, 0, 32)
            ok := and(ok, gt(returndatasize(), 31))
            if ok { word := mload(0) }
        }
    }

    function _returnData() private pure returns (bytes memory data) {
        uint256 size;
        assembly ("memory-safe") {
            size := returndatasize()
        }
        data = new bytes(size < MAX_REVERT_DATA ? size : MAX_REVERT_DATA);
        assembly ("memory-safe") {
            returndatacopy(add(data, 32), 0, mload(data))
        }
    }
}
