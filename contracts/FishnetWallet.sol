// SPDX-License-Identifier: Apache-2.0
pragma solidity 0.8.39;

import {Ownable, Ownable2Step} from "@openzeppelin/contracts/access/Ownable2Step.sol";
import {IERC1271} from "@openzeppelin/contracts/interfaces/IERC1271.sol";
import {ERC1155Holder} from "@openzeppelin/contracts/token/ERC1155/utils/ERC1155Holder.sol";
import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {ERC721Holder, IERC721Receiver} from "@openzeppelin/contracts/token/ERC721/utils/ERC721Holder.sol";
import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {LowLevelCall} from "@openzeppelin/contracts/utils/LowLevelCall.sol";
import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";

/// @title A wallet that acts only on permits from its Fishnet signer, or for its owner.
/// @notice It is not upgradeable and never delegates a call.
contract FishnetWallet is Ownable2Step, EIP712, ReentrancyGuardTransient, ERC721Holder, ERC1155Holder, IERC1271 {
    /// @notice Allows exactly one call, once, until `expiry` inclusive.
    struct FishnetPermit {
        address wallet;
        uint64 chainId;
        uint256 nonce;
        uint48 expiry;
        address target;
        uint256 value;
        bytes32 calldataHash;
        bytes32 policyHash;
    }

    /// @notice One call of a batch.
    struct Call {
        address target;
        uint256 value;
        bytes data;
    }

    /// @notice The most by which a batch may lower the wallet's balance of `token`.
    struct Bound {
        address token;
        uint256 maxLoss;
    }

    address private constant NATIVE = 0xEeeeeEeeeEeEeeEeEeEeeEEEeeeeEeeeeeeeEEeE;
    bytes32 private constant PERMIT_TYPEHASH = keccak256(
        "FishnetPermit(address wallet,uint64 chainId,uint256 nonce,uint48 expiry,address target,uint256 value,bytes32 calldataHash,bytes32 policyHash)"
    );
    bytes32 private constant MESSAGE_TYPEHASH = keccak256("FishnetMessage(bytes32 hash)");

    /// @notice The key whose permits and messages the wallet honours.
    address public fishnetSigner;
    /// @notice While true, no permit executes and no signature is valid.
    bool public paused;
    /// @notice Whether the permit with this nonce has been executed.
    mapping(uint256 nonce => bool used) public usedNonces;

    event ActionExecuted(address indexed target, uint256 value, uint256 nonce, bytes32 policyHash);
    event SignerUpdated(address indexed previous, address indexed current);
    event Paused(address account);
    event Unpaused(address account);
    event Withdrawn(address indexed token, address indexed to, uint256 amount);
    event OwnerCalled(address indexed target, uint256 value);

    error PermitExpired();
    error WrongChain();
    error NonceUsed();
    error TargetMismatch();
    error ValueMismatch();
    error CalldataMismatch();
    error WalletMismatch();
    error InvalidSignature();
    error InvalidSignatureLength();
    error WalletPaused();
    error NotOwner();
    error NotSelf();
    error SelfCall();
    error ZeroAddress();
    error OwnerRequired();
    error BoundExceeded(address token, uint256 lost, uint256 maxLoss);

    constructor(address initialOwner, address signer) Ownable(initialOwner) EIP712("Fishnet", "1") {
        _setSigner(signer);
    }

    receive() external payable {}

    /// @notice Makes the call that `permit` allows. Anyone may submit it.
    /// @dev Not reentrant, so that a second permit cannot refill a balance inside a bounded batch.
    function execute(
        address target,
        uint256 value,
        bytes calldata data,
        FishnetPermit calldata permit,
        bytes calldata signature
    ) external nonReentrant {
        if (paused) revert WalletPaused();
        if (block.timestamp > permit.expiry) revert PermitExpired();
        if (permit.chainId != block.chainid) revert WrongChain();
        if (permit.wallet != address(this)) revert WalletMismatch();
        if (usedNonces[permit.nonce]) revert NonceUsed();
        if (permit.target != target) revert TargetMismatch();
        if (permit.value != value) revert ValueMismatch();
        if (permit.calldataHash != keccak256(data)) revert CalldataMismatch();
        if (signature.length != 65) revert InvalidSignatureLength();
        if (!_signed(keccak256(abi.encode(PERMIT_TYPEHASH, permit)), signature)) revert InvalidSignature();

        usedNonces[permit.nonce] = true;
        _call(target, value, data);
        emit ActionExecuted(target, value, permit.nonce, permit.policyHash);
    }

    /// @notice Makes all `calls` or none, and reverts if a balance fell by more than its bound.
    /// @dev Reachable only through a permit whose target is the wallet itself.
    function executeBatch(Call[] calldata calls, Bound[] calldata bounds) external {
        if (msg.sender != address(this)) revert NotSelf();

        uint256[] memory held = new uint256[](bounds.length);
        for (uint256 i; i < bounds.length; ++i) {
            held[i] = _balance(bounds[i].token);
        }
        for (uint256 i; i < calls.length; ++i) {
            if (calls[i].target == address(this)) revert SelfCall();
            _call(calls[i].target, calls[i].value, calls[i].data);
        }
        for (uint256 i; i < bounds.length; ++i) {
            uint256 left = _balance(bounds[i].token);
            if (left < held[i] && held[i] - left > bounds[i].maxLoss) {
                revert BoundExceeded(bounds[i].token, held[i] - left, bounds[i].maxLoss);
            }
        }
    }

    /// @notice Replaces the signer, which voids the old one's permits and messages.
    function setSigner(address signer) external onlyOwner {
        _setSigner(signer);
    }

    /// @notice Stops permits and signatures. Allowances already granted stay in force.
    function pause() external onlyOwner {
        paused = true;
        emit Paused(msg.sender);
    }

    /// @notice Lets unexpired permits and signatures work again.
    function unpause() external onlyOwner {
        paused = false;
        emit Unpaused(msg.sender);
    }

    /// @notice Sends all ETH to `to`, paused or not.
    function withdraw(address to) external onlyOwner {
        if (to == address(0)) revert ZeroAddress();
        uint256 amount = address(this).balance;
        emit Withdrawn(NATIVE, to, amount);
        _call(to, amount, msg.data[:0]);
    }

    /// @notice Sends the whole balance of an ERC-20 token to `to`, paused or not.
    function withdrawToken(IERC20 token, address to) external onlyOwner {
        if (to == address(0)) revert ZeroAddress();
        uint256 amount = token.balanceOf(address(this));
        emit Withdrawn(address(token), to, amount);
        SafeERC20.safeTransfer(token, to, amount);
    }

    /// @notice Makes any call for the owner, paused or not: moving an NFT, revoking an allowance, closing a position.
    function ownerCall(address target, uint256 value, bytes calldata data) external onlyOwner {
        if (target == address(this)) revert SelfCall();
        emit OwnerCalled(target, value);
        _call(target, value, data);
    }

    /// @notice ERC-1271. The signer signs `FishnetMessage(hash)` in this wallet's domain, so a
    /// signature holds for one wallet on one chain and can never double as a permit's.
    function isValidSignature(bytes32 hash, bytes calldata signature) external view returns (bytes4) {
        bool valid = !paused && _signed(keccak256(abi.encode(MESSAGE_TYPEHASH, hash)), signature);
        return valid ? IERC1271.isValidSignature.selector : bytes4(0xffffffff);
    }

    /// @notice The EIP-712 domain separator on the chain that runs this call.
    // solhint-disable-next-line func-name-mixedcase
    function DOMAIN_SEPARATOR() external view returns (bytes32) {
        return _domainSeparatorV4();
    }

    /// @notice ERC-165. The selector of `executeBatch` is the id of bounded batches.
    function supportsInterface(bytes4 id) public view override returns (bool) {
        return id == this.executeBatch.selector || id == type(IERC1271).interfaceId
            || id == type(IERC721Receiver).interfaceId || super.supportsInterface(id);
    }

    /// @notice Always reverts: without an owner, nobody could stop a stolen signer.
    function renounceOwnership() public pure override {
        revert OwnerRequired();
    }

    /// @dev A permit may target the wallet, so a wallet that owned itself would be the signer's.
    function _transferOwnership(address newOwner) internal override {
        if (newOwner == address(this)) revert OwnableInvalidOwner(newOwner);
        super._transferOwnership(newOwner);
    }

    function _checkOwner() internal view override {
        if (msg.sender != owner()) revert NotOwner();
    }

    function _setSigner(address signer) private {
        if (signer == address(0)) revert ZeroAddress();
        emit SignerUpdated(fishnetSigner, signer);
        fishnetSigner = signer;
    }

    /// @dev Reverts with the target's own data, even when that is empty. A result is not copied, so
    /// a long one costs no more gas than the call alone was estimated to need.
    function _call(address target, uint256 value, bytes calldata data) private {
        if (!LowLevelCall.callNoReturn(target, value, data)) LowLevelCall.bubbleRevert();
    }

    /// @dev ECDSA.tryRecover refuses a high s and any length but 65.
    function _signed(bytes32 structHash, bytes calldata signature) private view returns (bool) {
        (address signer, ECDSA.RecoverError problem,) = ECDSA.tryRecover(_hashTypedDataV4(structHash), signature);
        return problem == ECDSA.RecoverError.NoError && signer == fishnetSigner;
    }

    function _balance(address token) private view returns (uint256) {
        return token == NATIVE ? address(this).balance : IERC20(token).balanceOf(address(this));
    }
}
